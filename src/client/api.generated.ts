// Written by `npm run generate` from the OpenAPI document. Do not edit.

export interface paths {
    "/v1/auth/login": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Sign in with a password
         * @description Needs no credential.
         */
        post: operations["Auth_login"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/auth/logout": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Revoke the token in hand
         * @description Roles: subscriber, publisher, service, admin.
         */
        post: operations["Auth_logout"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/auth/identity": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Whom the credential in hand stands for
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Auth_identity"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/auth/tickets": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Get a ticket that opens a live stream from a browser
         * @description Roles: subscriber, service, admin.
         */
        post: operations["Auth_ticket"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/keys": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a user's API keys
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Credentials_listKeys"];
        put?: never;
        /**
         * Make an API key
         * @description Roles: subscriber, publisher, service, admin.
         */
        post: operations["Credentials_createKey"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/keys/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Revoke an API key
         * @description Roles: subscriber, publisher, service, admin.
         */
        delete: operations["Credentials_revokeKey"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/tokens": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Mint a short-lived token for a user's browser
         * @description Roles: service, admin.
         */
        post: operations["Credentials_mintToken"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/health/live": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Whether the process is running
         * @description Needs no credential.
         */
        get: operations["Health_live"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/health/ready": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Whether the process reaches its database and is up to date with it
         * @description Needs no credential.
         */
        get: operations["Health_ready"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/tenants": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the tenants
         * @description Roles: service, admin.
         */
        get: operations["Tenants_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/tenants/{tenant}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a tenant
         * @description Roles: service, admin.
         */
        get: operations["Tenants_get"];
        /**
         * Create or change a tenant
         * @description Roles: service, admin.
         */
        put: operations["Tenants_put"];
        post?: never;
        /**
         * Delete a tenant, with all its data
         * @description Roles: service, admin.
         */
        delete: operations["Tenants_delete"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the users that you may manage
         * @description Roles: service, admin.
         */
        get: operations["Users_list"];
        put?: never;
        /**
         * Create or change many users: all of them, or none
         * @description Roles: service, admin.
         */
        post: operations["Users_putAll"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a user
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Users_get"];
        /**
         * Create or change a user
         * @description Roles: subscriber, publisher, service, admin.
         */
        put: operations["Users_put"];
        post?: never;
        /**
         * Delete a user, with their subscriptions, inbox and credentials
         * @description Roles: service, admin.
         */
        delete: operations["Users_delete"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/tenants/{tenant}/members/{user}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * End a membership, with the user's tokens, inbox, subscriptions and waiting messages there
         * @description Roles: service, admin.
         */
        delete: operations["Members_end"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/types": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the types
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Definitions_listTypes"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/types/{type}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a type
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Definitions_getType"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/types/{type}/events": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the events that a type can raise
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Definitions_listEvents"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/definitions/reload": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Read the definitions folder again, for every replica
         * @description Roles: admin.
         */
        post: operations["Definitions_reload"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/subscriptions": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a user's subscriptions
         * @description Roles: subscriber, service, admin.
         */
        get: operations["UserSubscriptions_list"];
        put?: never;
        /**
         * Subscribe, or replace a subscription
         * @description Roles: subscriber, service, admin.
         */
        post: operations["UserSubscriptions_subscribe"];
        /**
         * Unsubscribe
         * @description Roles: subscriber, service, admin.
         */
        delete: operations["UserSubscriptions_unsubscribe"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/subscriptions": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the subscriptions of the users that you may manage
         * @description Roles: service, admin.
         */
        get: operations["Subscriptions_list"];
        put?: never;
        /**
         * Make many subscriptions: all of them, or none
         * @description Roles: subscriber, service, admin.
         */
        post: operations["Subscriptions_subscribeAll"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/subscriptions/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a subscription
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Subscriptions_get"];
        put?: never;
        post?: never;
        /**
         * End a subscription
         * @description Roles: subscriber, service, admin.
         */
        delete: operations["Subscriptions_delete"];
        options?: never;
        head?: never;
        /**
         * Change, pause or resume a subscription
         * @description Roles: subscriber, service, admin.
         */
        patch: operations["Subscriptions_update"];
        trace?: never;
    };
    "/v1/subscribers": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List who subscribes to a type, an object or an event
         * @description Roles: publisher, admin.
         */
        get: operations["Subscriptions_listSubscribers"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/subscriptions/{id}/rotate-secret": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Change a webhook's secret, with an overlap
         * @description Roles: subscriber, service, admin.
         */
        post: operations["Rotation_rotate"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/preferences": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the preferences of the users that you may manage and who have set any
         * @description Roles: service, admin.
         */
        get: operations["Preferences_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/preferences": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a user's preferences
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Preferences_get"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        /**
         * Change a user's preferences
         * @description Roles: subscriber, service, admin.
         */
        patch: operations["Preferences_update"];
        trace?: never;
    };
    "/v1/users/{user}/reasons": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List what a user may be told for, and how
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Preferences_listReasons"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/shared-subscriptions": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the shared subscriptions
         * @description Roles: service, admin.
         */
        get: operations["SharedSubscriptions_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/shared-subscriptions/{name}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a shared subscription
         * @description Roles: service, admin.
         */
        get: operations["SharedSubscriptions_get"];
        /**
         * Make or replace a shared subscription
         * @description Roles: service, admin.
         */
        put: operations["SharedSubscriptions_put"];
        post?: never;
        /**
         * End a shared subscription
         * @description Roles: service, admin.
         */
        delete: operations["SharedSubscriptions_delete"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/watches": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the watches and mutes of the users that you may manage
         * @description Roles: service, admin.
         */
        get: operations["Watches_listAll"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/watches": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a user's watches and mutes
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Watches_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/watches/{type}/{objectId}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Whether a user watches an object, and why they hear of it anyway
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Watches_get"];
        /**
         * Watch or mute an object, or do neither
         * @description Roles: subscriber, service, admin.
         */
        put: operations["Watches_put"];
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/publish": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Save and publish operations in one call
         * @description Roles: publisher, admin.
         */
        post: operations["Publish_publish"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sessions": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Open a session
         * @description Roles: publisher, admin.
         */
        post: operations["Sessions_open"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sessions/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a session, with its pending operations
         * @description Roles: publisher, admin.
         */
        get: operations["Sessions_get"];
        put?: never;
        post?: never;
        /**
         * Close a session, discarding what is pending
         * @description Roles: publisher, admin.
         */
        delete: operations["Sessions_close"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sessions/{id}/operations": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Add operations: all of them, or none
         * @description Roles: publisher, admin.
         */
        post: operations["Sessions_append"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sessions/{id}/save": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Save and publish the pending operations; the session stays open
         * @description Roles: publisher, admin.
         */
        post: operations["Sessions_save"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sessions/{id}/rollback": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Discard the pending operations; the session stays open
         * @description Roles: publisher, admin.
         */
        post: operations["Sessions_rollback"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/objects": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Find stored objects
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Objects_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/objects/{type}/{objectId}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a stored object
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Objects_get"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/inbox": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read an inbox, newest first
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Inbox_list"];
        put?: never;
        post?: never;
        /**
         * Remove inbox entries
         * @description Roles: subscriber, service, admin.
         */
        delete: operations["Inbox_removeMany"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/inbox/count": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Count the entries of an inbox
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Inbox_count"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/inbox/read": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Mark inbox entries as read, or as unread
         * @description Roles: subscriber, service, admin.
         */
        post: operations["Inbox_markRead"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/inbox/unread": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Mark inbox entries as unread
         * @description Roles: subscriber, service, admin.
         */
        post: operations["Inbox_markUnread"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/inbox/{eventId}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Remove one inbox entry
         * @description Roles: subscriber, service, admin.
         */
        delete: operations["Inbox_remove"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/feed": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Follow an inbox, oldest first; `nextCursor` is never null
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Inbox_readFeed"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/tenants": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a user's tenants, each with their unread count
         * @description Roles: subscriber, service, admin.
         */
        get: operations["UserTenants_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/feed/stream": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Follow an inbox live, as Server-Sent Events
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Live_stream"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/events": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read the log, newest first
         * @description Roles: service, admin.
         */
        get: operations["Events_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/events/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a published event
         * @description Roles: service, admin.
         */
        get: operations["Events_get"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/events/{id}/recipients": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List who was told of an event
         * @description Roles: service, admin.
         */
        get: operations["Events_listRecipients"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/deliveries": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List deliveries, newest first
         * @description Roles: service, admin.
         */
        get: operations["Deliveries_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/deliveries/summary": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Count deliveries by status, and measure the backlog
         * @description Roles: service, admin.
         */
        get: operations["Deliveries_summary"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/deliveries/destinations": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the health of recent destinations, failing ones first
         * @description Roles: service, admin.
         */
        get: operations["Deliveries_listDestinations"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/deliveries/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a delivery with its attempts and what it said
         * @description Roles: service, admin.
         */
        get: operations["Deliveries_get"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/deliveries/retry": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Retry many failed deliveries
         * @description Roles: service, admin.
         */
        post: operations["Deliveries_retryMany"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/deliveries/replay": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Repeat webhook calls that were sent
         * @description Roles: service, admin.
         */
        post: operations["Deliveries_replay"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/deliveries/{id}/retry": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Retry a failed delivery, or send a pending one now
         * @description Roles: service, admin.
         */
        post: operations["Deliveries_retry"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/mail/preview": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Show a mail without sending it
         * @description Roles: service, admin.
         */
        post: operations["MailPreview_preview"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/rules": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the veto rules
         * @description Roles: admin.
         */
        get: operations["Rules_list"];
        put?: never;
        /**
         * Make a veto rule
         * @description Roles: admin.
         */
        post: operations["Rules_create"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/rules/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Delete a veto rule
         * @description Roles: admin.
         */
        delete: operations["Rules_delete"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/timers": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the timers
         * @description Roles: service, admin.
         */
        get: operations["Timers_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/timers/{name}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read a timer
         * @description Roles: service, admin.
         */
        get: operations["Timers_get"];
        /**
         * Make or replace a timer
         * @description Roles: service, admin.
         */
        put: operations["Timers_put"];
        post?: never;
        /**
         * End a timer
         * @description Roles: service, admin.
         */
        delete: operations["Timers_delete"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/timers/{name}/due": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List what a timer will fire for, soonest first
         * @description Roles: service, admin.
         */
        get: operations["Timers_due"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/objects/{type}/{objectId}/timers": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the timers that run for an object
         * @description Roles: service, admin.
         */
        get: operations["Timers_ofObject"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/objects/{type}/{objectId}/audience": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List who would be told of an object's events, and why
         * @description Roles: service, admin.
         */
        get: operations["Explain_audience"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/explain": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Who would be told, and why each other subscription would not
         * @description Roles: service, admin.
         */
        post: operations["Explain_explain"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/subscriptions/preview": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * What a subscription would have caught in the recent log
         * @description Roles: subscriber, service, admin.
         */
        post: operations["Explain_preview"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/shared-subscriptions/preview": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * What a shared subscription would have caught in the recent log
         * @description Roles: service, admin.
         */
        post: operations["Explain_previewShared"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/audit": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read the audit trail, newest first
         * @description Roles: admin.
         */
        get: operations["Audit_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/cloudevents": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Publish CloudEvents: binary, structured or batch
         * @description Roles: publisher, admin.
         */
        post: operations["CloudEvents_publish"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sources": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the sources, with their backlogs
         * @description Roles: admin.
         */
        get: operations["Sources_list"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sources/{name}/sync": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Wait until all that a source has now is published or set aside
         * @description Roles: service, admin.
         */
        post: operations["Sources_sync"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sources/{name}/rejected": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a source's items that were set aside
         * @description Roles: admin.
         */
        get: operations["Sources_listRejected"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sources/{name}/rejected/{id}/retry": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Try a rejected item again
         * @description Roles: admin.
         */
        post: operations["Sources_retry"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/sources/{name}/rejected/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Drop a rejected item
         * @description Roles: admin.
         */
        delete: operations["Sources_drop"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/overview": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read recent activity, the backlog and warnings
         * @description Roles: service, admin.
         */
        get: operations["Overview_get"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/mail/options": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the templates and languages of mail
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Mail_options"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/addresses": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a user's email addresses, confirmed or not
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Mail_listAddresses"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/set-aside-addresses": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List the addresses that get no mail because they bounced
         * @description Roles: service, admin.
         */
        get: operations["Mail_listSetAside"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/set-aside-addresses/{address}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Let an address that was set aside get mail again
         * @description Roles: admin.
         */
        delete: operations["Mail_clearSetAside"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/push/key": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * Read the key with which browsers subscribe to push
         * @description Roles: subscriber, publisher, service, admin.
         */
        get: operations["Push_key"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/push/unsubscribe": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Remove a browser's device, whoever has it, in every tenant
         * @description Needs no credential.
         */
        post: operations["Push_unsubscribe"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/devices": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /**
         * List a user's devices
         * @description Roles: subscriber, service, admin.
         */
        get: operations["Push_list"];
        put?: never;
        /**
         * Add a device for push, and take it from any other user
         * @description Roles: subscriber, service, admin.
         */
        post: operations["Push_add"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/v1/users/{user}/devices/{id}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        post?: never;
        /**
         * Remove a device
         * @description Roles: subscriber, service, admin.
         */
        delete: operations["Push_remove"];
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
}
export type webhooks = Record<string, never>;
export interface components {
    schemas: {
        /** @description What is wrong with one field. */
        FieldError: {
            /** @description The field, such as `operations[2].data.Status`. */
            path: string;
            /** @description The cause. */
            message: string;
            /** @description For a fault inside a condition: its offset in the text, from 0. */
            position?: number;
        };
        /** @description An RFC 9457 problem document. */
        Problem: {
            /** @description Always `about:blank`; `code` tells problems apart. */
            type: string;
            /** @description The name of the HTTP status. */
            title: string;
            /** @description The HTTP status. */
            status: number;
            /** @description A stable name for the kind of problem. */
            code: string;
            /** @description The cause, for people. */
            detail: string;
            /** @description The faulty fields. */
            errors?: components["schemas"]["FieldError"][];
            /** @description For a veto: the message of the rule. */
            message?: string;
            /** @description For a veto: the id of the rule. */
            ruleId?: string;
        };
        /** @description A user and their password. */
        LoginInput: {
            /** @description The id of the user. */
            userId: string;
            /**
             * Format: password
             * @description Their password.
             */
            password: string;
            /**
             * @description Narrows the token to one of the user's roles.
             * @enum {string}
             */
            role?: "subscriber" | "publisher" | "service" | "admin";
        };
        /** @description A credential that expires. */
        Token: {
            /** @description Send it as `Authorization: Bearer <token>`. It is shown this once. */
            token: string;
            /**
             * Format: date-time
             * @description When it stops working.
             */
            expiresAt: string;
        };
        /** @description Whom a credential stands for. */
        Identity: {
            /** @description The id of the user. */
            userId: string;
            /** @description What the credential may do now, with the roles that others include. */
            roles: ("subscriber" | "publisher" | "service" | "admin")[];
            /** @description The kinds of destination that it may add or change. */
            allow: ("webhook" | "chat" | "push" | "address")[];
            /**
             * Format: date-time
             * @description When the credential stops working.
             */
            expiresAt: string | null;
            /** @description True where tenants are on. */
            hasTenants?: boolean;
            /** @description Where tenants are on: the one that the call is about, if any. */
            tenant?: string;
            /** @description Where tenants are on: it was made in its tenant, and works in no other. */
            isBound?: boolean;
            /** @description Where tenants are on: it may be a customer's, so it touches nothing of the installation. */
            isConfined?: boolean;
            /** @description Where tenants are on: false for a minted token or a JWT, which cannot manage keys or passwords. */
            isLasting?: boolean;
        };
        /** @description Opens a live stream in place of the credential that asked for it, and does nothing else. */
        Ticket: {
            /** @description Safe to put in a URL. */
            ticket: string;
            /**
             * Format: date-time
             * @description The stream must be opened by then.
             */
            expiresAt: string;
        };
        /** @description A new API key. */
        KeyInput: {
            /** @description What the key is for. */
            name: string;
            /** @description Narrows the key to some of the user's roles. */
            roles?: ("subscriber" | "publisher" | "service" | "admin")[];
        };
        /** @description An API key that was just made. */
        NewKey: {
            /** @description The id by which it is revoked. */
            id: string;
            /** @description What it is for. */
            name: string;
            /** @description The most that it may do. It never has a role that its user has lost. */
            roles: ("subscriber" | "publisher" | "service" | "admin")[];
            /**
             * Format: date-time
             * @description When it was made.
             */
            createdAt: string;
            /** @description The tenant that it was made in, and the only one in which it works. */
            tenant?: string;
            /** @description Send it as `Authorization: Bearer <key>`. It is shown this once. */
            key: string;
        };
        /** @description An API key, without its secret. */
        Key: {
            /** @description The id by which it is revoked. */
            id: string;
            /** @description What it is for. */
            name: string;
            /** @description The most that it may do. It never has a role that its user has lost. */
            roles: ("subscriber" | "publisher" | "service" | "admin")[];
            /**
             * Format: date-time
             * @description When it was made.
             */
            createdAt: string;
            /** @description The tenant that it was made in, and the only one in which it works. */
            tenant?: string;
        };
        KeyPage: {
            items: components["schemas"]["Key"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A short-lived token with the role subscriber. */
        TokenInput: {
            /** @description Its life in seconds; 900 by default. */
            expiresIn?: number;
            /** @description The kinds of destination that it may add or change. By default none. */
            allow?: ("webhook" | "chat" | "push" | "address")[];
        };
        /** @description A process that is well. */
        Health: {
            /** @description Always `ok`; a process that is not answers 503. */
            status: string;
        };
        /** @description How a tenant's mail and link pages look. */
        Brand: {
            /** @description The picture at the top. Link pages show it only if it is https. */
            logoUrl?: string;
            /** @description The colour of buttons and links, such as `#0a66c2`. */
            color?: string;
            /** @description The sender's name. The address stays that of MAIL_FROM. */
            fromName?: string;
            /**
             * Format: email
             * @description Where replies go.
             */
            replyTo?: string;
        };
        /** @description A partition of the installation's data, such as one customer's. */
        Tenant: {
            /** @description The id that the application chose. */
            id: string;
            /** @description What to call it. */
            name: string | null;
            /** @description An inactive tenant keeps its data, but its members cannot call and nothing is sent. */
            active: boolean;
            /** @description How its mail and link pages look. */
            brand: components["schemas"]["Brand"];
            /** @description By type, the URL of an object. */
            links: {
                [key: string]: unknown;
            };
            /**
             * Format: date-time
             * @description When it was made.
             */
            createdAt: string;
        };
        TenantPage: {
            items: components["schemas"]["Tenant"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A new tenant, or changes to one. A field that is left out keeps its value; null clears it. */
        TenantInput: {
            /** @description What to call it. */
            name?: string | null;
            /** @description An inactive tenant keeps its data, but its members cannot call and nothing is sent. */
            active?: boolean;
            /** @description Replaces the whole brand. */
            brand?: components["schemas"]["Brand"] | null;
            /** @description By type, the URL of an object, with `{objectId}`. These go before TIDINGS_OBJECT_LINKS. */
            links?: {
                [key: string]: unknown;
            } | null;
            /** @description Takes the id of a deleted tenant. Nothing from before is honoured. */
            reuse?: boolean;
        };
        /** @description A person or a program that Tidings knows. */
        User: {
            /** @description The id that the application chose. */
            id: string;
            /** @description What to call them. */
            name: string | null;
            /** @description Where their mail goes. */
            email: string | null;
            /** @description What they may do. */
            roles: ("subscriber" | "publisher" | "service" | "admin")[];
            /** @description The language of their mail. */
            locale: string | null;
            /** @description The zone of times and digests in their mail. */
            timeZone: string | null;
            /** @description An inactive user cannot sign in and is told nothing. */
            active: boolean;
            /** @description The groups that they belong to in the tenant. */
            groups: string[];
            /** @description Those of `groups` that were set through the API or a token, and not only by captured rows. */
            ownGroups: string[];
            /** @description The packages whose Private and Protected events are theirs. */
            domains: string[];
            /**
             * Format: date-time
             * @description When they were added.
             */
            createdAt: string;
        };
        UserPage: {
            items: components["schemas"]["User"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description One of many users to create or change. */
        BulkUserInput: {
            /** @description What to call them. */
            name?: string | null;
            /**
             * Format: email
             * @description Where their mail goes.
             */
            email?: string | null;
            /**
             * Format: password
             * @description At least 8 characters.
             */
            password?: string | null;
            /**
             * Format: password
             * @description Needed to change or remove your own password, if you have one.
             */
            currentPassword?: string;
            /** @description What they may do; `subscriber` for a new user. */
            roles?: ("subscriber" | "publisher" | "service" | "admin")[];
            /** @description The language of their mail, such as `fr`. */
            locale?: string | null;
            /** @description The zone of times and digests in their mail, such as `Europe/Paris`. */
            timeZone?: string | null;
            /** @description An inactive user cannot sign in and is told nothing. */
            active?: boolean;
            /** @description Their groups in the tenant, which `readers` lists may name. Those of captured rows are added. */
            groups?: string[];
            /** @description The packages whose Private and Protected events are theirs. */
            domains?: string[];
            /** @description The id of the user. */
            id: string;
        };
        /** @description Many users to create or change. */
        BulkUsersInput: {
            /** @description The users, each once. */
            items: components["schemas"]["BulkUserInput"][];
        };
        /** @description The outcome of creating or changing many users. */
        PutUsersResult: {
            /** @description How many were new. */
            created: number;
            /** @description How many were there already, whether or not they changed. */
            updated: number;
        };
        /** @description A new user, or changes to one. A field that is left out keeps its value; null clears it. */
        UserInput: {
            /** @description What to call them. */
            name?: string | null;
            /**
             * Format: email
             * @description Where their mail goes.
             */
            email?: string | null;
            /**
             * Format: password
             * @description At least 8 characters.
             */
            password?: string | null;
            /**
             * Format: password
             * @description Needed to change or remove your own password, if you have one.
             */
            currentPassword?: string;
            /** @description What they may do; `subscriber` for a new user. */
            roles?: ("subscriber" | "publisher" | "service" | "admin")[];
            /** @description The language of their mail, such as `fr`. */
            locale?: string | null;
            /** @description The zone of times and digests in their mail, such as `Europe/Paris`. */
            timeZone?: string | null;
            /** @description An inactive user cannot sign in and is told nothing. */
            active?: boolean;
            /** @description Their groups in the tenant, which `readers` lists may name. Those of captured rows are added. */
            groups?: string[];
            /** @description The packages whose Private and Protected events are theirs. */
            domains?: string[];
        };
        /** @description An argument of a stream, or an attribute of a type. */
        FieldDefinition: {
            /** @description Its name. */
            name: string;
            /** @description Its value type, such as `String`, `Date` or `FixedIntArray`. */
            type: string;
            /** @description Whether it must be given. */
            required: boolean;
            /** @description What it means. */
            description: string | null;
            /** @description What its values are ids of: `User`, or a type. */
            refers?: string;
        };
        /** @description The data that an event carries. */
        StreamDefinition: {
            /** @description Its name. */
            name: string;
            /** @description What it is for. */
            description: string | null;
            /** @description Its arguments. */
            arguments: components["schemas"]["FieldDefinition"][];
        };
        /** @description An event that a type can raise. */
        EventDefinition: {
            /** @description Its name. */
            name: string;
            /** @description The type that declares it. */
            declaredBy: string;
            /** @description The package that declares it. */
            package: string;
            /** @description What it means. */
            description: string | null;
            /**
             * @description Who may subscribe to it and receive it.
             * @enum {string}
             */
            mode: "Public" | "Protected" | "Private";
            /** @description The domains that its mode admits; null admits everyone. */
            domains: string[] | null;
            /** @description Whether it is declared with a step before. */
            before: boolean;
            /** @description Whether it is declared with a step after. */
            after: boolean;
            /** @description Whether a rule may refuse it. */
            veto: boolean;
            /** @description Whether it is recorded and can be subscribed to. */
            persistent: boolean;
            /** @description Its declared interface, which has no effect. */
            eventInterface: string | null;
            /** @description The stream that its data is checked against. */
            stream: components["schemas"]["StreamDefinition"] | null;
            /** @description Its client stream, which has no effect. */
            clientStream: components["schemas"]["StreamDefinition"] | null;
        };
        /** @description A class of objects. */
        Type: {
            /** @description Its name. */
            name: string;
            /** @description The type that it inherits from; null for the root. */
            extends: string | null;
            /** @description `Late` or `Real`, which has no effect. */
            kind: string;
            /** @description The packages that declare it or add to it. */
            packages: string[];
            /** @description What it stands for. */
            description: string | null;
            /** @description Its declared attributes, own and inherited. */
            attributes: components["schemas"]["FieldDefinition"][];
            /** @description Its events, own and inherited. */
            events: components["schemas"]["EventDefinition"][];
            /** @description Its objects have reader lists, so a raise on one that is not stored must give `readers` or `parent`. */
            guarded: boolean;
        };
        TypePage: {
            items: components["schemas"]["Type"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        EventDefinitionPage: {
            items: components["schemas"]["EventDefinition"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A remark on a definitions file. */
        Diagnostic: {
            /** @description The file, within the definitions folder. */
            file: string;
            /** @description The line, from 1. */
            line: number;
            /** @description The column, from 1. */
            column: number;
            /** @description What is wrong. */
            message: string;
        };
        /** @description The outcome of reloading the definitions. */
        Reload: {
            /** @description Whether the files differed from the running ones. */
            changed: boolean;
            /** @description How many files were read. */
            files: number;
            /** @description How many types there now are. */
            types: number;
            /** @description What was ignored. */
            warnings: components["schemas"]["Diagnostic"][];
        };
        /** @description A test that an event must pass. */
        Filter: {
            /**
             * @description ON_PUBLISHER tests the object's attributes, ON_EVENT the event's data.
             * @enum {string}
             */
            category: "ON_PUBLISHER" | "ON_EVENT";
            /** @description A label; or, with ON_EVENT and `value`, the stream argument that must equal it. */
            name?: string;
            /** @description With ON_PUBLISHER, a condition; with ON_EVENT, what the argument must equal. */
            value?: unknown;
            /** @description A condition, such as `[Size > 10] and [Status is_in (Failed, Rejected)]`. */
            condition?: string;
        };
        /** @description When digests go out, in the user's time zone. */
        Digest: {
            /**
             * @description The length of a window.
             * @enum {string}
             */
            every: "minute" | "hour" | "day" | "week";
            /** @description For a day or a week: the time; 09:00 by default. */
            at?: string;
            /**
             * @description For a week: the day; monday by default.
             * @enum {string}
             */
            on?: "monday" | "tuesday" | "wednesday" | "thursday" | "friday" | "saturday" | "sunday";
        };
        /** @description A way to be told beyond the inbox. */
        ChannelInput: {
            /**
             * @description The type of channel. `preferred` stands for the channels in the user's preferences.
             * @enum {string}
             */
            type: "email" | "webhook" | "chat" | "push" | "preferred";
            /** @description Email: gather events into one message for each window. */
            digest?: components["schemas"]["Digest"];
            /** @description Email, chat, and push: how long to wait, such as `10m`. Events that arrive meanwhile join the message. */
            hold?: string;
            /** @description Email and push: with `hold` or `digest`, leaves out what the user has read or removed by then. */
            ifUnread?: boolean;
            /** @description Email and push: ignores the user's quiet hours. */
            urgent?: boolean;
            /** @description Email: true records that its reader has opted out, and false undoes that. */
            optedOut?: boolean;
            /** @description Webhook and chat: If it was disabled, it stays so. Otherwise giving it again enables it. */
            keepDisabled?: boolean;
            /**
             * Format: email
             * @description Email: the address; the user's own by default.
             */
            to?: string;
            /** @description Email: the language; the user's own by default. */
            locale?: string;
            /** @description Email: the name of a template. */
            template?: string;
            /**
             * Format: uri
             * @description Webhook: where to POST. Chat: the incoming webhook. A masked URL keeps the stored one.
             */
            url?: string;
            /** @description Webhook: the signing secret. Left out, it is kept for an unchanged URL, or else generated. */
            secret?: string;
            /** @description Webhook: further headers, by name. A null keeps a stored value, and leaving them out keeps all, unless the origin of the URL changes. */
            headers?: {
                [key: string]: string | null;
            };
            /**
             * @description Chat: the service. `slack` also serves Mattermost.
             * @enum {string}
             */
            format?: "slack" | "teams" | "discord";
        };
        /** @description A subscription. It replaces, whole, one of the same user, type, object and event. */
        SubscriptionInput: {
            /** @description Tests that must all hold. */
            filters?: components["schemas"]["Filter"][];
            /** @description Ways to be told beyond the inbox. */
            channels?: components["schemas"]["ChannelInput"][];
            /** @description Also covers all that lies under the object. */
            recursive?: boolean;
            /** @description Skips what the user did themselves. */
            ignoreOwn?: boolean;
            /** @description Matches nothing until it is resumed. */
            paused?: boolean;
            /**
             * Format: date-time
             * @description Matches nothing from then on.
             */
            expiresAt?: string | null;
            /** @description The type to watch, subtypes included; or the type of the object. */
            type: string;
            /** @description The one object to watch. */
            objectId?: string;
            /** @description The name of the event, or `*` for any. */
            event: string;
        };
        /** @description A way to be told beyond the inbox. */
        Channel: {
            /**
             * @description The type of channel.
             * @enum {string}
             */
            type: "email" | "webhook" | "chat" | "push" | "preferred";
            /** @description Email: when its digests go out. */
            digest?: components["schemas"]["Digest"];
            /** @description Email, chat, and push: how long to wait, such as `10m`. Events that arrive meanwhile join the message. */
            hold?: string;
            /** @description Email and push: with `hold` or `digest`, leaves out what the user has read or removed by then. */
            ifUnread?: boolean;
            /** @description Email and push: ignores the user's quiet hours. */
            urgent?: boolean;
            /**
             * Format: date-time
             * @description Email: when its reader opted out of this subscription.
             */
            optedOutAt?: string;
            /**
             * Format: date-time
             * @description Webhook and chat: when it was disabled. Subscribing again enables it.
             */
            disabledAt?: string;
            /** @description Webhook and chat: why it was disabled. */
            disabledReason?: string;
            /** @description Email: the address, where it is not the user's own. */
            to?: string;
            /** @description Email: the language, where it is not the user's own. */
            locale?: string;
            /** @description Email: the name of its template. */
            template?: string;
            /** @description Webhook: where it POSTs. Chat: the incoming webhook, masked after the host. */
            url?: string;
            /** @description Webhook: the signing secret, only in the answer to the call that generated it. */
            secret?: string;
            /** @description Webhook: the names of its further headers, each with null for its value. */
            headers?: {
                [key: string]: string | null;
            };
            /**
             * @description Chat: the service.
             * @enum {string}
             */
            format?: "slack" | "teams" | "discord";
        };
        /** @description One user's standing interest in one event, on a type or on one object. */
        EventSubscription: {
            /** @description The id of the subscription. */
            id: string;
            /**
             * @description Whether it is on a type or on one object.
             * @enum {string}
             */
            level: "type" | "instance";
            /** @description The type that it watches, or the type of the object. */
            type: string;
            /** @description The object that it watches. */
            objectId: string | null;
            /** @description The name of the event, or `*` for any. */
            event: string;
            /** @description Tests that must all hold, as they were given. */
            filters: components["schemas"]["Filter"][];
            /** @description Ways to be told beyond the inbox. */
            channels: components["schemas"]["Channel"][];
            /** @description Whether it also covers all that lies under the object. */
            recursive: boolean;
            /** @description Whether it skips what the user did themselves. */
            ignoreOwn: boolean;
            /** @description Whether it is paused. */
            paused: boolean;
            /**
             * Format: date-time
             * @description When it stops matching.
             */
            expiresAt: string | null;
            /**
             * @description Only an active one matches. An orphaned one names what the definitions have lost.
             * @enum {string}
             */
            status: "active" | "paused" | "expired" | "orphaned";
            /** @description For an orphaned one: what is missing. */
            orphanedBecause: string | null;
            /** @description The id of the user who made it, or last replaced it. */
            createdBy: string;
            /**
             * Format: date-time
             * @description When it was first made.
             */
            createdAt: string;
            /** @description In the answer to a change: what is allowed but may be a mistake. */
            warnings?: components["schemas"]["FieldError"][];
            /** @description Whose it is. */
            userId: string;
            /** @description When it is read or listed: the name of its object, if it has one and the user may read it. */
            objectName?: string;
        };
        SubscriptionPage: {
            items: components["schemas"]["EventSubscription"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description The outcome of a removal. */
        Deleted: {
            /** @description How many were removed. */
            deleted: number;
        };
        /** @description A subscription, and whose it is. */
        UserSubscriptionInput: {
            /** @description Tests that must all hold. */
            filters?: components["schemas"]["Filter"][];
            /** @description Ways to be told beyond the inbox. */
            channels?: components["schemas"]["ChannelInput"][];
            /** @description Also covers all that lies under the object. */
            recursive?: boolean;
            /** @description Skips what the user did themselves. */
            ignoreOwn?: boolean;
            /** @description Matches nothing until it is resumed. */
            paused?: boolean;
            /**
             * Format: date-time
             * @description Matches nothing from then on.
             */
            expiresAt?: string | null;
            /** @description The type to watch, subtypes included; or the type of the object. */
            type: string;
            /** @description The one object to watch. */
            objectId?: string;
            /** @description The name of the event, or `*` for any. */
            event: string;
            /** @description The id of the user, or `me`. */
            userId: string;
        };
        /** @description Subscriptions to make together: all of them, or none. */
        BulkSubscribeInput: {
            /** @description The subscriptions. */
            items: components["schemas"]["UserSubscriptionInput"][];
            /** @description Leaves out, and reports, each item that would undo a pause, an opt-out or an unsubscription. */
            respectOptOuts?: boolean;
        };
        /** @description An item that was not stored, because it would have undone what its user asked for. */
        LeftItem: {
            /** @description Its place in `items`, from 0. */
            index: number;
            /**
             * @description The reason, for programs.
             * @enum {string}
             */
            reason: "paused" | "unsubscribed" | "opted_out";
            /** @description The reason, for people. */
            message: string;
        };
        /** @description The outcome of subscribing in bulk. */
        BulkSubscribeResult: {
            /** @description How many were new. */
            created: number;
            /** @description How many replaced one that was there. */
            replaced: number;
            /** @description What is allowed but may be a mistake, if anything. */
            warnings?: components["schemas"]["FieldError"][];
            /** @description The subscriptions, if any, that show a new webhook secret. It is shown this once. */
            withSecrets?: components["schemas"]["EventSubscription"][];
            /** @description With `respectOptOuts`: the items that were left out. */
            left?: components["schemas"]["LeftItem"][];
        };
        /** @description Changes to a subscription. A field that is left out keeps its value. */
        SubscriptionChangesInput: {
            /** @description Tests that must all hold. */
            filters?: components["schemas"]["Filter"][];
            /** @description Ways to be told beyond the inbox. */
            channels?: components["schemas"]["ChannelInput"][];
            /** @description Also covers all that lies under the object. */
            recursive?: boolean;
            /** @description Skips what the user did themselves. */
            ignoreOwn?: boolean;
            /** @description Matches nothing until it is resumed. */
            paused?: boolean;
            /**
             * Format: date-time
             * @description Matches nothing from then on.
             */
            expiresAt?: string | null;
        };
        /** @description The name of one user. */
        UserRef: {
            /** @description The id of the user. */
            userId: string;
        };
        UserRefPage: {
            items: components["schemas"]["UserRef"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A change of a webhook's secret. */
        RotationInput: {
            /**
             * Format: uri
             * @description Which webhook, where the subscription has several.
             */
            url?: string;
            /** @description The new secret; generated by default. */
            secret?: string;
            /** @description How long the old secret signs too; a day by default. */
            overlapSeconds?: number;
        };
        /** @description The outcome of a change of a webhook's secret. */
        Rotation: {
            /** @description The webhook's URL. */
            url: string;
            /** @description The new secret, where it was generated. It is shown only here. */
            secret?: string;
            /**
             * Format: date-time
             * @description When the old secret stops signing.
             */
            overlapEndsAt: string;
        };
        /** @description How a user wants to be told for one reason. */
        ReasonChoiceInput: {
            /** @description An empty list leaves only the inbox. */
            channels: components["schemas"]["ChannelInput"][];
        };
        /** @description How a user wants to be told for one reason. */
        ReasonChoice: {
            /** @description An empty list leaves only the inbox. */
            channels: components["schemas"]["Channel"][];
        };
        /** @description When mail waits, in the user's time zone. */
        QuietHours: {
            /** @description When they begin, such as 22:00. */
            from: string;
            /** @description When they end, such as 07:00. */
            to: string;
            /** @description Days that are quiet from midnight to midnight. */
            days?: ("monday" | "tuesday" | "wednesday" | "thursday" | "friday" | "saturday" | "sunday")[];
        };
        /** @description Preferences, and whose they are. */
        UserPreferences: {
            /** @description What the channel `preferred` stands for. */
            channels: components["schemas"]["Channel"][];
            /** @description By reason, the `{channels}` that they have chosen for it. */
            reasons: {
                [key: string]: components["schemas"]["ReasonChoice"];
            };
            /** @description Whether they get notifications by mail at all. */
            mail: boolean;
            /** @description When mail that is not urgent waits. */
            quietHours: components["schemas"]["QuietHours"] | null;
            /** @description While there are no quiet hours: those that were turned off last, if any. */
            formerQuietHours?: components["schemas"]["QuietHours"];
            /** @description Whether shared subscriptions with `follow` may add watches. */
            autoWatch: boolean;
            /** @description The shared subscriptions that they have left. */
            optOuts: string[];
            /** @description The shared subscriptions whose mail they have stopped by its link, if any. */
            mailOptOuts?: string[];
            /** @description The id of the user. */
            userId: string;
        };
        UserPreferencesPage: {
            items: components["schemas"]["UserPreferences"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description How and when a user wants to be told. */
        Preferences: {
            /** @description What the channel `preferred` stands for. */
            channels: components["schemas"]["Channel"][];
            /** @description By reason, the `{channels}` that they have chosen for it. */
            reasons: {
                [key: string]: components["schemas"]["ReasonChoice"];
            };
            /** @description Whether they get notifications by mail at all. */
            mail: boolean;
            /** @description When mail that is not urgent waits. */
            quietHours: components["schemas"]["QuietHours"] | null;
            /** @description While there are no quiet hours: those that were turned off last, if any. */
            formerQuietHours?: components["schemas"]["QuietHours"];
            /** @description Whether shared subscriptions with `follow` may add watches. */
            autoWatch: boolean;
            /** @description The shared subscriptions that they have left. */
            optOuts: string[];
            /** @description The shared subscriptions whose mail they have stopped by its link, if any. */
            mailOptOuts?: string[];
        };
        /** @description Something for which a user may be told, and how they are. */
        Reason: {
            /** @description The name of a shared subscription, or `subscribed` for their own subscriptions and watches. */
            name: string;
            /** @description The shared subscription's label, in their language. */
            label: string | null;
            /** @description It cannot be left, muted or rerouted. */
            required: boolean;
            /** @description The channels in force. */
            channels: components["schemas"]["Channel"][];
            /** @description Whether it is among their `optOuts`. */
            left: boolean;
            /** @description Whether it is among their `mailOptOuts`. */
            mailStopped: boolean;
        };
        ReasonPage: {
            items: components["schemas"]["Reason"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description Changes to a user's preferences. A field that is left out keeps its value. */
        PreferencesInput: {
            /** @description What the channel `preferred` stands for. */
            channels?: components["schemas"]["ChannelInput"][];
            /** @description By the name of a shared subscription, `{channels}` to use in place of its own; under `subscribed`, what `preferred` stands for in the user's own. Null removes a key, and keys that are left out stay. */
            reasons?: {
                [key: string]: components["schemas"]["ReasonChoiceInput"] | null;
            };
            /** @description False stops all notifications by mail, but for those that are required. */
            mail?: boolean;
            /** @description When mail that is not urgent waits. */
            quietHours?: components["schemas"]["QuietHours"] | null;
            /** @description The quiet hours to offer while there are none. Turning them off sets it. */
            formerQuietHours?: components["schemas"]["QuietHours"];
            /** @description Whether shared subscriptions with `follow` may add watches. */
            autoWatch?: boolean;
            /** @description The names of the shared subscriptions to leave. */
            optOuts?: string[];
            /** @description The names of the shared subscriptions whose mail is stopped. Leave one out to get its mail again. */
            mailOptOuts?: string[];
        };
        /** @description A button on the entries and messages of a shared subscription. */
        DeclaredAction: {
            /** @description What programs know it by. */
            name: string;
            /** @description Its words, or a map of them by language. */
            label: string | {
                [key: string]: string;
            };
            /** @description A page of your application. `{objectId}`, `{type}` and `{tenant}` are filled in. */
            url: string;
        };
        /** @description One subscription that tells many people, who are worked out at each event. */
        SharedSubscription: {
            /** @description The id of the subscription. */
            id: string;
            /**
             * @description Whether it is on a type or on one object.
             * @enum {string}
             */
            level: "type" | "instance";
            /** @description The type that it watches, or the type of the object. */
            type: string;
            /** @description The object that it watches. */
            objectId: string | null;
            /** @description The name of the event, or `*` for any. */
            event: string;
            /** @description Tests that must all hold, as they were given. */
            filters: components["schemas"]["Filter"][];
            /** @description Ways to be told beyond the inbox. */
            channels: components["schemas"]["Channel"][];
            /** @description Whether it also covers all that lies under the object. */
            recursive: boolean;
            /** @description Whether it skips what the user did themselves. */
            ignoreOwn: boolean;
            /** @description Whether it is paused. */
            paused: boolean;
            /**
             * Format: date-time
             * @description When it stops matching.
             */
            expiresAt: string | null;
            /**
             * @description Only an active one matches. An orphaned one names what the definitions have lost.
             * @enum {string}
             */
            status: "active" | "paused" | "expired" | "orphaned";
            /** @description For an orphaned one: what is missing. */
            orphanedBecause: string | null;
            /** @description The id of the user who made it, or last replaced it. */
            createdBy: string;
            /**
             * Format: date-time
             * @description When it was first made.
             */
            createdAt: string;
            /** @description In the answer to a change: what is allowed but may be a mistake. */
            warnings?: components["schemas"]["FieldError"][];
            /** @description Its name, which is the `reason` of the inbox entries that it makes. */
            name: string;
            /** @description Its version, for `If-Match`. */
            etag: string;
            /** @description Whom it tells. */
            to: string[];
            /** @description Whether each user whom it tells also starts watching the object. */
            follow: boolean;
            /** @description Whether it gets through a mute. */
            overridesMute: boolean;
            /** @description Whether users must have it as it is: they cannot leave, mute or reroute it. */
            required: boolean;
            /** @description The reason in words, or a map of them by language. */
            label: (string | {
                [key: string]: string;
            }) | null;
            /** @description The condition on the stored object that makes its entries done. */
            doneWhen: string | null;
            /** @description Its buttons. */
            actions: components["schemas"]["DeclaredAction"][];
        };
        SharedSubscriptionPage: {
            items: components["schemas"]["SharedSubscription"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A subscription that tells many people. Its channels are `preferred` by default. */
        SharedSubscriptionInput: {
            /** @description Tests that must all hold. */
            filters?: components["schemas"]["Filter"][];
            /** @description Ways to be told beyond the inbox. */
            channels?: components["schemas"]["ChannelInput"][];
            /** @description Also covers all that lies under the object. */
            recursive?: boolean;
            /** @description Skips what the user did themselves. */
            ignoreOwn?: boolean;
            /** @description Matches nothing until it is resumed. */
            paused?: boolean;
            /**
             * Format: date-time
             * @description Matches nothing from then on.
             */
            expiresAt?: string | null;
            /** @description The type to watch, subtypes included; or the type of the object. */
            type: string;
            /** @description The one object to watch. */
            objectId?: string;
            /** @description The name of the event, or `*` for any. */
            event: string;
            /** @description Whom it tells: `user:<id>`, `group:<name>`, `attribute:<path>`, `argument:<path>`, `added:<path>`, `removed:<path>`, `actor` or `readers`. A group's name may hold an attribute, as in `group:team-{team}`. */
            to: string[];
            /** @description Each user whom it tells also starts watching the object. */
            follow?: boolean;
            /** @description It gets through a mute. */
            overridesMute?: boolean;
            /** @description It cannot be left, muted or rerouted, and its mail cannot be stopped. It needs its own `channels`. */
            required?: boolean;
            /** @description The reason in words, such as "You were mentioned", or a map of them by language. */
            label?: (string | {
                [key: string]: string;
            }) | null;
            /** @description A condition on the stored object, such as `[state != pending]`. Its entries are to do until the object meets it. */
            doneWhen?: string | null;
            /** @description Up to three buttons for its entries and messages. */
            actions?: components["schemas"]["DeclaredAction"][];
        };
        /** @description An object that a user watches or has muted. */
        WatchEntry: {
            /** @description The id of the user. */
            userId: string;
            /** @description The type of the object. */
            type: string;
            /** @description The id of the object. */
            objectId: string;
            /** @description Its name, if it is stored with one and the user may read it. */
            objectName: string | null;
            /**
             * @description `watching` or `muted`.
             * @enum {string}
             */
            state: "watching" | "muted" | "default";
            /**
             * Format: date-time
             * @description When the mute ends, if it does.
             */
            until: string | null;
        };
        WatchEntryPage: {
            items: components["schemas"]["WatchEntry"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A subscription by which a user hears of an object without watching it. */
        InheritedWatch: {
            /**
             * @description Their own subscription to a named event of the object, on an ancestor or on a type; or a shared one.
             * @enum {string}
             */
            kind: "object" | "ancestor" | "type" | "shared";
            /** @description The type that the subscription is on, or the type of its object. */
            type: string;
            /** @description The object that the subscription is on. */
            objectId: string | null;
            /** @description The name of that object, if it is stored with one and the user may read it. */
            objectName: string | null;
            /** @description The name of the event, or `*` for any. */
            event: string;
            /** @description The name of the shared subscription. */
            name: string | null;
            /** @description The label of the shared subscription. */
            label: string | null;
        };
        /** @description The name of one object. */
        ObjectRef: {
            /** @description Its type. */
            type: string;
            /** @description Its id within the type. */
            objectId: string;
        };
        /** @description A user's setting on one object, and why they hear of it besides. */
        Watch: {
            /**
             * @description The setting on this very object.
             * @enum {string}
             */
            state: "watching" | "muted" | "default";
            /** @description Why they hear of it anyway. What a mute silences is left out. */
            inherited: components["schemas"]["InheritedWatch"][];
            /**
             * Format: date-time
             * @description When the mute ends, if it does.
             */
            until?: string;
            /** @description The nearest ancestor that they have muted, if any. */
            mutedAbove?: components["schemas"]["ObjectRef"];
            /** @description The name of that ancestor, if it has one and the user may read it. */
            mutedAboveName?: string;
            /** @description In the answer to a change that gave channels: how they are stored. */
            channels?: components["schemas"]["Channel"][];
            /** @description In the answer to a change: what is allowed but may be a mistake. */
            warnings?: components["schemas"]["FieldError"][];
        };
        /** @description A user's setting on one object. */
        WatchInput: {
            /**
             * @description `watching` and `muted` also cover all that lies under the object. `default` is neither.
             * @enum {string}
             */
            state: "watching" | "muted" | "default";
            /** @description For `watching`: ways to be told beyond the inbox; `preferred` by default. */
            channels?: components["schemas"]["ChannelInput"][];
            /**
             * Format: date-time
             * @description For `muted`: when the mute ends.
             */
            until?: string | null;
            /** @description For `default`: only ends the mute, so that a watch from before it holds again. */
            keepWatch?: boolean;
        };
        /** @description One step of a save. */
        Operation: {
            /**
             * @description What to do.
             * @enum {string}
             */
            op: "create" | "update" | "delete" | "raise" | "withdraw" | "put";
            /** @description The type of the object. */
            type: string;
            /** @description The id of the object. `create` makes one where none is given. */
            objectId?: string;
            /** @description For `raise` and `withdraw`: the name of the event. */
            event?: string;
            /** @description For `raise` and `withdraw`: names the event among those of that name on that object. A `raise` with a key that was used amends the earlier event. */
            key?: string;
            /** @description For `raise`: the values of the event's stream. */
            data?: {
                [key: string]: unknown;
            };
            /** @description `update` merges these, and null removes one; `put` replaces them all. With `raise` they lie over the stored ones for this event only. */
            attributes?: {
                [key: string]: unknown;
            };
            /** @description The stored object that it lies under. In an `update` or `put`, null takes it out. */
            parent?: components["schemas"]["ObjectRef"] | null;
            /** @description Who alone may hear of it, as `user:<id>` or `group:<name>`. In an `update` or `put`, null removes it. In a `raise` on an object that is not stored, null lets everyone hear. */
            readers?: string[] | null;
            /** @description Who did it, if not the caller. For services and admins. */
            actor?: string;
            /** @description For `put` and `delete`: change the object and publish nothing. For services and admins. */
            silent?: boolean;
            /** @description For `delete`: also remove all its events, inbox entries and deliveries, and publish nothing. The object need not be stored. For services and admins. */
            erase?: boolean;
        };
        /** @description Operations, in order. */
        OperationsInput: {
            /**
             * @description The operations.
             * @example [
             *       {
             *         "op": "create",
             *         "type": "Document",
             *         "attributes": {
             *           "name": "Wing spar"
             *         }
             *       }
             *     ]
             */
            operations: components["schemas"]["Operation"][];
        };
        /** @description An event that a save published. */
        SavedEvent: {
            /** @description The id of the event. */
            id: string;
            /** @description The publisher's type. */
            type: string;
            /** @description The publisher's id. */
            objectId: string;
            /** @description The name of the event. */
            event: string;
            /** @description How many users were told. */
            recipients: number;
        };
        /** @description The outcome of a save. */
        SaveResult: {
            /** @description The events that it recorded, in order. */
            events: components["schemas"]["SavedEvent"][];
        };
        /** @description A unit of work. It collects operations, and saving it publishes them. */
        Session: {
            /** @description The id of the session. */
            id: string;
            /** @description How many operations wait to be saved. */
            pending: number;
            /** @description Those operations, in order. */
            operations: components["schemas"]["Operation"][];
            /**
             * Format: date-time
             * @description When it was opened.
             */
            createdAt: string;
            /**
             * Format: date-time
             * @description When it expires, unless it is used before then.
             */
            expiresAt: string;
        };
        /** @description The outcome of adding operations to a session. */
        AppendResult: {
            /** @description How many operations now wait to be saved. */
            pending: number;
            /** @description The object of each operation that was added, made-up ids included. */
            objects: components["schemas"]["ObjectRef"][];
        };
        /** @description An object that Tidings keeps. */
        StoredObject: {
            /** @description Its type. */
            type: string;
            /** @description Its id within the type. */
            objectId: string;
            /** @description Its attributes. */
            attributes: {
                [key: string]: unknown;
            };
            /** @description What it lies under; null also where the caller may not read that. */
            parent: components["schemas"]["ObjectRef"] | null;
            /** @description Its own list of readers, with `addedReaders`. Subscribers always get null. */
            readers: string[] | null;
            /** @description What captured links add to its list, be that its own or inherited. Subscribers always get null. */
            addedReaders: string[] | null;
            /** @description Whether anything lies under it. Subscribers always get null. */
            hasChildren: boolean | null;
            /**
             * Format: date-time
             * @description When it was created.
             */
            createdAt: string;
            /**
             * Format: date-time
             * @description When it last changed.
             */
            updatedAt: string;
        };
        ObjectPage: {
            items: components["schemas"]["StoredObject"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A button that leads into the application. */
        Action: {
            /** @description What programs know it by. */
            name: string;
            /** @description Its words, in the user's language. */
            label: string;
            /** @description Where it leads. */
            url: string;
        };
        /** @description A published event in a user's inbox. */
        InboxEntry: {
            /** @description The id of the event. */
            id: string;
            /** @description The publisher's type. */
            type: string;
            /** @description The publisher's id. */
            objectId: string;
            /** @description The name of the event. */
            event: string;
            /** @description The values of its data stream. */
            data: {
                [key: string]: unknown;
            };
            /** @description The publisher's attributes as they stood then. */
            attributes: {
                [key: string]: unknown;
            };
            /** @description The id of the user who did it, or `erased`. */
            actor: string;
            /**
             * Format: date-time
             * @description When its operation reached Tidings.
             */
            raisedAt: string;
            /**
             * Format: date-time
             * @description When it was saved.
             */
            savedAt: string;
            /** @description The `key` that it was raised with. */
            key: string | null;
            /** @description The id of the event that it amends. */
            replaces: string | null;
            /**
             * Format: date-time
             * @description When it was withdrawn, and lost its `data`.
             */
            withdrawnAt: string | null;
            /** @description Whether the user has marked it as read. */
            read: boolean;
            /** @description Whether what it asks for is done. Null unless its `reason` has `doneWhen`. */
            done: boolean | null;
            /** @description Its buttons. It has none once it is done. */
            actions: components["schemas"]["Action"][];
            /** @description The name of the shared subscription that told the user, or else `subscribed`. */
            reason: string;
            /** @description That shared subscription's `label`. */
            reasonLabel: string | null;
            /** @description What happened, in one line in the user's language. */
            headline: string;
            /** @description What changed, or the data, in one line with names in place of ids. Null if there is neither. */
            summary: string | null;
            /** @description The object's page, from TIDINGS_OBJECT_LINKS. Null once the object is deleted. */
            url: string | null;
            /** @description The name of the user who did it. */
            actorName: string | null;
        };
        InboxPage: {
            items: components["schemas"]["InboxEntry"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
            /** @description A feed cursor. Every entry up to it was in the inbox when this page was read. Pass it as `upTo`. */
            asOf: string;
        };
        /** @description The size of an inbox. */
        InboxCount: {
            /** @description How many entries it holds. */
            total: number;
            /** @description How many of them are unread. */
            unread: number;
            /** @description How many of them are still to do. */
            open: number;
        };
        /** @description Which inbox entries to mark: `ids`, or `all`. */
        MarkReadInput: {
            /** @description The ids of their events. */
            ids?: string[];
            /** @description Every entry. */
            all?: boolean;
            /** @description With `all`: only the entries up to this feed cursor, such as an inbox page's `asOf`. */
            upTo?: string;
            /** @description False marks them unread again. */
            read?: boolean;
        };
        /** @description The outcome of a change to many. */
        Updated: {
            /** @description How many were changed. */
            updated: number;
        };
        /** @description Which inbox entries to mark as unread. */
        MarkUnreadInput: {
            /** @description The ids of their events. */
            ids: string[];
        };
        InboxEntryPage: {
            items: components["schemas"]["InboxEntry"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A tenant that a user is a member of. */
        UserTenant: {
            /** @description The id of the tenant. */
            id: string;
            /** @description What to call it. */
            name: string | null;
            /** @description False while its members cannot call. */
            active: boolean;
            /** @description How many entries of their inbox there are unread. 0 while it is not active. */
            unread: number;
        };
        UserTenantPage: {
            items: components["schemas"]["UserTenant"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A published event in the log. */
        LoggedEvent: {
            /** @description The id of the event. */
            id: string;
            /** @description The publisher's type. */
            type: string;
            /** @description The publisher's id. */
            objectId: string;
            /** @description The name of the event. */
            event: string;
            /** @description The values of its data stream. */
            data: {
                [key: string]: unknown;
            };
            /** @description The publisher's attributes as they stood then. */
            attributes: {
                [key: string]: unknown;
            };
            /** @description The id of the user who did it, or `erased`. */
            actor: string;
            /**
             * Format: date-time
             * @description When its operation reached Tidings.
             */
            raisedAt: string;
            /**
             * Format: date-time
             * @description When it was saved.
             */
            savedAt: string;
            /** @description The `key` that it was raised with. */
            key: string | null;
            /** @description The id of the event that it amends. */
            replaces: string | null;
            /**
             * Format: date-time
             * @description When it was withdrawn, and lost its `data`.
             */
            withdrawnAt: string | null;
            /** @description How many users were told. */
            recipients: number;
            /** @description Its values in one line, worded as in your inbox, if it has any. Over REST, only in a list with `summaries`. */
            summary?: string;
            /** @description Where an admin has named no tenant: the one that it belongs to. */
            tenant?: string;
        };
        LoggedEventPage: {
            items: components["schemas"]["LoggedEvent"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description Enough of an event to name it. */
        EventLabel: {
            /** @description The name of the event. */
            event: string;
            /** @description The type of its object. */
            type: string;
            /** @description The id of its object. */
            objectId: string;
            /** @description The object's `name` attribute at the time, or else its id. */
            objectName: string;
        };
        /** @description What a mail provider reported after it had taken a mail. */
        MailFeedback: {
            /**
             * @description A permanent bounce, or a complaint of spam.
             * @enum {string}
             */
            kind: "bounce" | "complaint";
            /**
             * Format: date-time
             * @description When the report came.
             */
            at: string;
            /** @description The provider's words. */
            detail: string;
        };
        /** @description One message on one channel. */
        Delivery: {
            /** @description The id of the delivery. */
            id: string;
            /**
             * @description Its channel.
             * @enum {string}
             */
            channel: "email" | "webhook" | "chat" | "push" | "preferred";
            /** @description The address or the URL. A chat's URL is masked. */
            to: string;
            /**
             * @description Where it stands.
             * @enum {string}
             */
            status: "pending" | "sent" | "captured" | "failed" | "cancelled";
            /** @description How many times it has been tried. */
            attempts: number;
            /**
             * @description Why it was cancelled, is held or waits, for programs. Null after an ordinary attempt.
             * @enum {string|null}
             */
            reason: "user_inactive" | "unsubscribed" | "opted_out" | "muted" | "mail_off" | "complained" | "already_read" | "channel_removed" | "no_device" | "no_access" | "event_purged" | "withdrawn" | "replaced" | "done" | "held_too_long" | "rescheduled" | "webhook_disabled" | "address_set_aside" | "paused" | "unconfirmed_address" | "source_problem" | "tenant_inactive" | "quiet_hours" | "destination_busy" | "account_refused" | "no_mail_server" | "worker_died" | null;
            /**
             * Format: date-time
             * @description Since when it is held. After seven days it is cancelled, unless the reason is `source_problem`.
             */
            heldSince: string | null;
            /** @description Why it has not gone out. */
            lastError: string | null;
            /**
             * @description One event, a digest, or a notice from Tidings itself.
             * @enum {string}
             */
            kind: "event" | "digest" | "notice" | "withdrawal";
            /** @description The user whom it is for. */
            userId: string;
            /** @description Its event. A notice has none, nor has a digest once its window has closed. */
            eventId: string | null;
            /** @description What that event is, while the log holds it. */
            about: components["schemas"]["EventLabel"] | null;
            /** @description The subscriptions that caused it. */
            subscriptionIds: string[];
            /** @description The subject of a captured mail. */
            subject: string | null;
            /** @description Why the packaged template was used in place of the chosen one. */
            templateError: string | null;
            /** @description A bounce or a complaint that came after the mail was sent. */
            feedback: components["schemas"]["MailFeedback"] | null;
            /**
             * Format: date-time
             * @description When it was queued.
             */
            createdAt: string;
            /**
             * Format: date-time
             * @description When it will next be tried; null while it is held or being sent, and once it has finished.
             */
            nextAttemptAt: string | null;
            /**
             * Format: date-time
             * @description When it stopped being pending.
             */
            finishedAt: string | null;
            /** @description Where an admin has named no tenant: the one that it belongs to. */
            tenant?: string;
        };
        DeliveryPage: {
            items: components["schemas"]["Delivery"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description Counts of the stored deliveries. */
        DeliverySummary: {
            /** @description Those that wait, whether due or not. */
            pending: number;
            /** @description Those that went out. */
            sent: number;
            /** @description Mails that were kept because SMTP_URL is off or missing. */
            captured: number;
            /** @description Those that were given up. */
            failed: number;
            /** @description Those that were cancelled. */
            cancelled: number;
            /** @description Pending ones that are due, and that no worker has taken. */
            backlog: number;
            /** @description How long the oldest of the backlog has been due; 0 with no backlog. */
            backlogAgeSeconds: number;
            /** @description Mails that fell back to the packaged template. */
            templateFailures: number;
        };
        /** @description How the recent deliveries to one address or URL have gone. */
        Destination: {
            /**
             * @description Its channel.
             * @enum {string}
             */
            channel: "email" | "webhook" | "chat" | "push" | "preferred";
            /** @description The address or the URL. A chat's URL is masked. */
            to: string;
            /**
             * @description Failing while a retry waits, or if the last to finish failed.
             * @enum {string}
             */
            state: "failing" | "working" | "untried";
            /** @description Why it is failing. */
            lastError: string | null;
            /**
             * Format: date-time
             * @description When a message last went out.
             */
            lastSentAt: string | null;
            /** @description How many went out. */
            sent: number;
            /** @description How many were given up. */
            failed: number;
            /** @description How many wait. */
            pending: number;
        };
        DestinationPage: {
            items: components["schemas"]["Destination"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description One try at sending a message. */
        DeliveryAttempt: {
            /**
             * Format: date-time
             * @description When it began.
             */
            at: string;
            /** @description How long it took. */
            durationMs: number;
            /** @description What went wrong. */
            error: string | null;
            /** @description What the other side said on taking the message. */
            answer: string | null;
        };
        /** @description A mail that was kept because SMTP_URL is off or missing. */
        CapturedMail: {
            /** @description Its subject. */
            subject: string;
            /** @description Its plain text. */
            text: string;
            /** @description Its HTML. */
            html: string;
        };
        /** @description A header of an HTTP request. */
        HttpHeader: {
            /** @description Its name. */
            name: string;
            /** @description Its value. */
            value: string;
        };
        /** @description The POST to a webhook or a chat. */
        SentRequest: {
            /** @description The headers that Tidings set. */
            headers: components["schemas"]["HttpHeader"][];
            /** @description Its body. A webhook's is null once the log no longer holds the event. */
            body: string | null;
        };
        /** @description A delivery with its attempts, and with what it said. */
        DeliveryDetail: {
            /** @description The id of the delivery. */
            id: string;
            /**
             * @description Its channel.
             * @enum {string}
             */
            channel: "email" | "webhook" | "chat" | "push" | "preferred";
            /** @description The address or the URL. A chat's URL is masked. */
            to: string;
            /**
             * @description Where it stands.
             * @enum {string}
             */
            status: "pending" | "sent" | "captured" | "failed" | "cancelled";
            /** @description How many times it has been tried. */
            attempts: number;
            /**
             * @description Why it was cancelled, is held or waits, for programs. Null after an ordinary attempt.
             * @enum {string|null}
             */
            reason: "user_inactive" | "unsubscribed" | "opted_out" | "muted" | "mail_off" | "complained" | "already_read" | "channel_removed" | "no_device" | "no_access" | "event_purged" | "withdrawn" | "replaced" | "done" | "held_too_long" | "rescheduled" | "webhook_disabled" | "address_set_aside" | "paused" | "unconfirmed_address" | "source_problem" | "tenant_inactive" | "quiet_hours" | "destination_busy" | "account_refused" | "no_mail_server" | "worker_died" | null;
            /**
             * Format: date-time
             * @description Since when it is held. After seven days it is cancelled, unless the reason is `source_problem`.
             */
            heldSince: string | null;
            /** @description Why it has not gone out. */
            lastError: string | null;
            /**
             * @description One event, a digest, or a notice from Tidings itself.
             * @enum {string}
             */
            kind: "event" | "digest" | "notice" | "withdrawal";
            /** @description The user whom it is for. */
            userId: string;
            /** @description Its event. A notice has none, nor has a digest once its window has closed. */
            eventId: string | null;
            /** @description What that event is, while the log holds it. */
            about: components["schemas"]["EventLabel"] | null;
            /** @description The subscriptions that caused it. */
            subscriptionIds: string[];
            /** @description The subject of a captured mail. */
            subject: string | null;
            /** @description Why the packaged template was used in place of the chosen one. */
            templateError: string | null;
            /** @description A bounce or a complaint that came after the mail was sent. */
            feedback: components["schemas"]["MailFeedback"] | null;
            /**
             * Format: date-time
             * @description When it was queued.
             */
            createdAt: string;
            /**
             * Format: date-time
             * @description When it will next be tried; null while it is held or being sent, and once it has finished.
             */
            nextAttemptAt: string | null;
            /**
             * Format: date-time
             * @description When it stopped being pending.
             */
            finishedAt: string | null;
            /** @description Where an admin has named no tenant: the one that it belongs to. */
            tenant?: string;
            /** @description Its attempts, oldest first. */
            history: components["schemas"]["DeliveryAttempt"][];
            /** @description The mail, where it was captured. */
            mail: components["schemas"]["CapturedMail"] | null;
            /** @description What the latest attempt sent to a webhook or a chat. */
            request: components["schemas"]["SentRequest"] | null;
        };
        /** @description Which failed deliveries to retry: those that meet every criterion given. */
        RetryInput: {
            /** @description Only these. */
            ids?: string[];
            /** @description Only this user's. */
            userId?: string;
            /** @description Only those that carry this event. */
            eventId?: string;
            /**
             * @description Only those on this channel.
             * @enum {string}
             */
            channel?: "email" | "webhook" | "chat" | "push" | "preferred";
            /** @description Only those whose address or URL contains this text, in any case. */
            to?: string;
            /** @description `to` is the whole address or URL. */
            exactTo?: boolean;
            /**
             * @description Only those that have this reason.
             * @enum {string}
             */
            reason?: "user_inactive" | "unsubscribed" | "opted_out" | "muted" | "mail_off" | "complained" | "already_read" | "channel_removed" | "no_device" | "no_access" | "event_purged" | "withdrawn" | "replaced" | "done" | "held_too_long" | "rescheduled" | "webhook_disabled" | "address_set_aside" | "paused" | "unconfirmed_address" | "source_problem" | "tenant_inactive" | "quiet_hours" | "destination_busy" | "account_refused" | "no_mail_server" | "worker_died";
            /**
             * Format: date-time
             * @description Only those queued at or after this time, as by a list's `since`.
             */
            queuedSince?: string;
            /**
             * Format: date-time
             * @description Only those queued before this time, as by a list's `until`.
             */
            queuedUntil?: string;
            /**
             * Format: date-time
             * @description Only those that failed, or for a replay were sent, at this time or later.
             */
            since?: string;
            /** @description True takes them all. It is needed where no criterion is given. */
            all?: boolean;
            /** @description Any unique text. For a day, your call with the same one does nothing, and gives the first answer. */
            idempotencyKey?: string;
        };
        /** @description The outcome of a retry of many deliveries. */
        Retried: {
            /** @description How many are pending again. */
            retried: number;
        };
        /** @description Which webhook calls that were sent to repeat: those that meet every criterion given. */
        ReplayInput: {
            /** @description Only these. */
            ids?: string[];
            /** @description Only this user's. */
            userId?: string;
            /** @description Only those that carry this event. */
            eventId?: string;
            /**
             * @description Only those on this channel.
             * @enum {string}
             */
            channel?: "email" | "webhook" | "chat" | "push" | "preferred";
            /** @description Only those whose address or URL contains this text, in any case. */
            to?: string;
            /** @description `to` is the whole address or URL. */
            exactTo?: boolean;
            /**
             * @description Only those that have this reason.
             * @enum {string}
             */
            reason?: "user_inactive" | "unsubscribed" | "opted_out" | "muted" | "mail_off" | "complained" | "already_read" | "channel_removed" | "no_device" | "no_access" | "event_purged" | "withdrawn" | "replaced" | "done" | "held_too_long" | "rescheduled" | "webhook_disabled" | "address_set_aside" | "paused" | "unconfirmed_address" | "source_problem" | "tenant_inactive" | "quiet_hours" | "destination_busy" | "account_refused" | "no_mail_server" | "worker_died";
            /**
             * Format: date-time
             * @description Only those queued at or after this time, as by a list's `since`.
             */
            queuedSince?: string;
            /**
             * Format: date-time
             * @description Only those queued before this time, as by a list's `until`.
             */
            queuedUntil?: string;
            /**
             * Format: date-time
             * @description Only those that failed, or for a replay were sent, at this time or later.
             */
            since?: string;
            /** @description True takes them all. It is needed where no criterion is given. */
            all?: boolean;
            /** @description Any unique text. For a day, your call with the same one does nothing, and gives the first answer. */
            idempotencyKey?: string;
            /**
             * Format: date-time
             * @description Only those that were sent before this time.
             */
            until?: string;
        };
        /** @description The outcome of a replay. */
        Replayed: {
            /** @description How many calls are pending again. */
            replayed: number;
        };
        /** @description Which mail to show: that of `eventId` for `userId`, or that of `deliveryId`. */
        MailPreviewInput: {
            /** @description A published event. */
            eventId?: string;
            /** @description Its reader, who need not have been told of it. */
            userId?: string;
            /** @description A delivery by mail, which may be a digest. */
            deliveryId?: string;
            /** @description The language; the reader's by default. */
            locale?: string;
        };
        /** @description A mail as today's templates, names and access would make it. */
        MailPreview: {
            /** @description Its subject. */
            subject: string;
            /** @description Its plain text. */
            text: string;
            /** @description Its HTML. */
            html: string;
            /** @description Why the packaged template was used in place of the chosen one. */
            templateError: string | null;
        };
        /** @description A veto rule: a save that raises a matching event is refused. */
        RuleInput: {
            /** @description The type that it applies to, subtypes included. */
            type: string;
            /** @description An event that is declared `Veto="Yes"`. */
            event: string;
            /** @description Tests that must all hold for the save to be refused. With none, every such event is. */
            filters?: components["schemas"]["Filter"][];
            /** @description What the publisher is told. */
            message: string;
        };
        /** @description A veto rule. */
        Rule: {
            /** @description The id of the rule. */
            id: string;
            /** @description The type that it applies to, subtypes included. */
            type: string;
            /** @description The event that it may refuse. */
            event: string;
            /** @description Tests that must all hold for the save to be refused. */
            filters: components["schemas"]["Filter"][];
            /** @description What the publisher is told. */
            message: string;
            /** @description Why the definitions no longer bear it out, if they do not. It then refuses nothing. */
            orphanedBecause: string | null;
            /** @description The id of the admin who made it. */
            createdBy: string;
            /**
             * Format: date-time
             * @description When it was made.
             */
            createdAt: string;
            /** @description When it is made: what is allowed but may be a mistake. */
            warnings?: components["schemas"]["FieldError"][];
        };
        RulePage: {
            items: components["schemas"]["Rule"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A firing that was refused. */
        TimerError: {
            /**
             * Format: date-time
             * @description When it was refused.
             */
            at: string;
            /** @description The tenant of its object, if the call named none. */
            tenant?: string;
            /** @description The type of its object. */
            type: string;
            /** @description The id of its object. */
            objectId: string;
            /** @description Why it was refused. */
            message: string;
        };
        /** @description Raises an event on each stored object of a type when its time comes. */
        Timer: {
            /** @description Its name. The actor of its events is `timer:<name>`. */
            name: string;
            /** @description Its version, for `If-Match`. */
            etag: string;
            /** @description The type of the objects, subtypes included. */
            type: string;
            /** @description It runs for an object while this condition holds. */
            when: string | null;
            /** @description How long after the start, or after `at`, it fires. */
            after: string | null;
            /** @description The `Date` attribute that it counts from. */
            at: string | null;
            /** @description How long before `at` it fires. */
            before: string | null;
            /** @description The time between repeats. */
            every: string | null;
            /** @description How often it fires in all. */
            times: number | null;
            /** @description Where a date with no time begins. */
            timeZone: string | null;
            /** @description Whether it also starts for objects that already meet `when`, or are loaded silently. */
            existing: boolean;
            /** @description The event that it raises. */
            raise: string;
            /** @description The values of the event's stream. */
            data: {
                [key: string]: unknown;
            };
            /**
             * @description An orphaned one names what the definitions have lost, and waits.
             * @enum {string}
             */
            status: "active" | "orphaned";
            /** @description For an orphaned one: what is missing. */
            orphanedBecause: string | null;
            /** @description Whether its last change is still being applied to the stored objects. */
            scanning: boolean;
            /** @description The latest refusal, among the objects that it still runs for. */
            lastError: components["schemas"]["TimerError"] | null;
            /** @description The id of the user who last put it. */
            createdBy: string;
            /**
             * Format: date-time
             * @description When it was made.
             */
            createdAt: string;
            /** @description In the answer to a change: what is allowed but may be a mistake. */
            warnings?: components["schemas"]["FieldError"][];
        };
        TimerPage: {
            items: components["schemas"]["Timer"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description Raises an event on each stored object of a type when its time comes. */
        TimerInput: {
            /** @description The type of the objects, subtypes included. */
            type: string;
            /** @description It runs for an object while this condition holds; always, if left out. */
            when?: string;
            /** @description How long after the start, or after `at`, it fires, such as `48h`. */
            after?: string;
            /** @description A `Date` attribute that it counts from. */
            at?: string;
            /** @description How long before `at` it fires. */
            before?: string;
            /** @description The time between repeats. */
            every?: string;
            /** @description With `every`: how often it fires in all. Without end, if left out. */
            times?: number;
            /** @description With `at`: where a date with no time begins; UTC by default. */
            timeZone?: string;
            /** @description Without `at`: it also starts for objects that already meet `when`, or are loaded silently. */
            existing?: boolean;
            /** @description The event that it raises. */
            raise: string;
            /** @description The values of the event's stream. */
            data?: {
                [key: string]: unknown;
            };
        };
        /** @description A timer on one object. */
        TimerRun: {
            /** @description The name of the timer. */
            timer: string;
            /** @description The type of the object. */
            type: string;
            /** @description The id of the object. */
            objectId: string;
            /**
             * Format: date-time
             * @description When it started.
             */
            startedAt: string;
            /**
             * Format: date-time
             * @description When it fires next; null if it has finished.
             */
            dueAt: string | null;
            /** @description How often it has fired, refused firings included. */
            fired: number;
            /** @description Why its last refused firing was refused. */
            lastError: string | null;
        };
        TimerRunPage: {
            items: components["schemas"]["TimerRun"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A subscription by which a user would be told of an object. */
        AudienceReason: {
            /** @description The id of the subscription. */
            subscriptionId: string;
            /** @description Its name, if it is a shared subscription. */
            sharedSubscription: string | null;
            /** @description The type that it is on, or the type of its object. */
            type: string;
            /** @description The object that it is on: this one, or an ancestor. */
            objectId: string | null;
            /** @description The name of that object, if it is stored with one and the user may read it. */
            objectName: string | null;
            /** @description The name of its event, or `*` for any. */
            event: string;
            /** @description It has a filter that only an event can decide. */
            isConditional: boolean;
        };
        /** @description A user who would be told of some event on an object. */
        AudienceMember: {
            /** @description The id of the user. */
            userId: string;
            /** @description Why. */
            reasons: components["schemas"]["AudienceReason"][];
        };
        AudienceMemberPage: {
            items: components["schemas"]["AudienceMember"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description What to explain: `operations` that are not saved, or the `eventId` of one that was. */
        ExplainInput: {
            /** @description Operations to try out. */
            operations?: components["schemas"]["Operation"][];
            /** @description A published event, to judge by today's subscriptions. */
            eventId?: string;
            /** @description Only this user's subscriptions, with those that narrowly miss the event or its object. */
            userId?: string;
            /** @description With `eventId`: judge it as if it were published now, by today's mutes and readers too. */
            now?: boolean;
        };
        /** @description A rule that refuses an event, and with it the whole save. */
        Veto: {
            /** @description The id of the rule. */
            ruleId: string;
            /** @description Its message. */
            message: string;
        };
        /** @description What becomes of an event beyond the inbox, on one channel. */
        ExplainedMessage: {
            /** @description The type of the channel. */
            channel: string;
            /** @description For a published event: the delivery that carries it. Events that go as one message share it. */
            deliveryId: string | null;
            /** @description The status of the delivery, or the one that it would begin with. */
            status: string;
            /**
             * Format: date-time
             * @description When it is due, if it waits.
             */
            dueAt: string | null;
            /** @description Why it waits or was cancelled, for programs: a reason of a delivery, `no_address`, `hold`, `digest` or `urgent`. */
            reason: string | null;
            /** @description What becomes of it and why, for people. */
            detail: string;
        };
        /** @description A user who is told. */
        Hit: {
            /** @description The id of the user. */
            userId: string;
            /** @description The subscriptions that tell them, shared ones included. */
            subscriptionIds: string[];
            /** @description The `reason` of their inbox entry. */
            reason: string;
            /** @description The `done` of their inbox entry. */
            done: boolean | null;
            /** @description They were told of the event that this one replaces, so an amendment sends them no second message. */
            wasTold: boolean;
            /** @description Their mail and other messages about it. */
            messages: components["schemas"]["ExplainedMessage"][];
        };
        /** @description What a test saw at one path. */
        SeenValue: {
            /** @description The path. */
            path: string;
            /** @description The value there; null if there was none. */
            value: unknown;
        };
        /** @description The test at which a filter failed. */
        FailedTest: {
            /** @description The filter's place in the subscription's list, from 0. */
            filter: number;
            /**
             * @description The filter's category.
             * @enum {string}
             */
            category: "ON_PUBLISHER" | "ON_EVENT";
            /** @description The test, or the whole `or` or `not` that failed. */
            test: string;
            /** @description What it reads; null where it reads several things. */
            path: string | null;
            /** @description The value that it saw there; null if there was none. */
            value: unknown;
            /** @description Where it reads several things: each, with its value. */
            values?: components["schemas"]["SeenValue"][];
        };
        /** @description A subscription that does not match, with the first reason. */
        Miss: {
            /** @description The id of the subscription. */
            subscriptionId: string;
            /** @description Its name, if it is a shared subscription. */
            sharedSubscription?: string;
            /** @description Whose it is; for a shared subscription, whom it does not tell. */
            userId: string;
            /**
             * @description The reason, for programs.
             * @enum {string}
             */
            reason: "other_event" | "other_type" | "other_object" | "ended" | "orphaned" | "filter" | "paused" | "expired" | "own_action" | "inactive_user" | "no_access" | "mode" | "made_later" | "muted" | "opted_out" | "not_recipient" | "changed_since";
            /** @description The reason, for people. */
            detail: string;
            /** @description Where the reason is a filter. */
            failedTest: components["schemas"]["FailedTest"] | null;
        };
        /** @description A user who was told of a published event. */
        Told: {
            /** @description The id of the user. */
            userId: string;
            /** @description The `reason` of their inbox entry; null if that is gone, or has moved to an amendment. */
            reason: string | null;
            /** @description The `done` of their inbox entry. */
            done: boolean | null;
            /** @description Their deliveries that carry it. */
            messages: components["schemas"]["ExplainedMessage"][];
        };
        /** @description What happened when an event was published, whatever has changed since. */
        EventRecord: {
            /** @description Who was told. */
            told: components["schemas"]["Told"][];
            /** @description Of those who were not: what is known of why. */
            misses: components["schemas"]["Miss"][];
            /** @description Whether there are more than are shown. Name a user to see all of theirs. */
            truncated: boolean;
        };
        /** @description Who is told of one event, and why the others are not. */
        ExplainedEvent: {
            /** @description The publisher's type. */
            type: string;
            /** @description The publisher's id. */
            objectId: string;
            /** @description The name of the event. */
            event: string;
            /** @description The id of the published event that it amends. */
            replaces: string | null;
            /**
             * Format: date-time
             * @description When it was withdrawn. Filters and `to` are then judged without its data.
             */
            withdrawnAt: string | null;
            /** @description If a rule refuses it, nobody is told of anything in the save. */
            veto: components["schemas"]["Veto"] | null;
            /** @description Whom today's subscriptions tell. */
            recipients: components["schemas"]["Hit"][];
            /** @description The other subscriptions in reach. */
            misses: components["schemas"]["Miss"][];
            /** @description Whether more subscriptions are in reach than are shown. Name a user to see all of theirs. */
            truncated: boolean;
            /** @description For a published event: what did happen. */
            record?: components["schemas"]["EventRecord"];
        };
        /** @description What a save would do. Nothing was stored. */
        Explanation: {
            /** @description Each event that it raises, in order. */
            events: components["schemas"]["ExplainedEvent"][];
        };
        /** @description The stored record of something that happened. */
        PublishedEvent: {
            /** @description The id of the event. */
            id: string;
            /** @description The publisher's type. */
            type: string;
            /** @description The publisher's id. */
            objectId: string;
            /** @description The name of the event. */
            event: string;
            /** @description The values of its data stream. */
            data: {
                [key: string]: unknown;
            };
            /** @description The publisher's attributes as they stood then. */
            attributes: {
                [key: string]: unknown;
            };
            /** @description The id of the user who did it, or `erased`. */
            actor: string;
            /**
             * Format: date-time
             * @description When its operation reached Tidings.
             */
            raisedAt: string;
            /**
             * Format: date-time
             * @description When it was saved.
             */
            savedAt: string;
            /** @description The `key` that it was raised with. */
            key: string | null;
            /** @description The id of the event that it amends. */
            replaces: string | null;
            /**
             * Format: date-time
             * @description When it was withdrawn, and lost its `data`.
             */
            withdrawnAt: string | null;
        };
        /** @description A user whom a shared subscription names. */
        PreviewedRecipient: {
            /** @description The id of the user. */
            userId: string;
            /** @description How many of the preview's `items` it would have told them of. */
            events: number;
        };
        /** @description What a subscription would have caught of late. Nothing was stored. */
        Preview: {
            /** @description How many recent events of its type or object, that the user may read, were tried. */
            examined: number;
            /** @description How many of them match. */
            matched: number;
            /** @description The newest of those. */
            items: components["schemas"]["PublishedEvent"][];
            /** @description What is allowed but may be a mistake. */
            warnings: components["schemas"]["FieldError"][];
            /** @description For a shared subscription: how many users it would have told of `items`. */
            told?: number;
            /** @description For a shared subscription: up to 100 of those, the most told first, and then of the users and groups that it names. */
            recipients?: components["schemas"]["PreviewedRecipient"][];
        };
        /** @description A change to users, keys, rules, definitions or someone else's subscriptions. */
        AuditEntry: {
            /** @description The id of the entry. */
            id: string;
            /**
             * Format: date-time
             * @description When it happened.
             */
            at: string;
            /** @description Who did it; null for the server or its command line. */
            actor: string | null;
            /** @description What was done, such as `user.updated`. */
            action: string;
            /** @description The id of the user or the rule that it was done to, or `definitions`. */
            target: string;
            /** @description What changed. Never a secret. */
            details: {
                [key: string]: unknown;
            };
            /** @description Where an admin has named no tenant: the one that it belongs to, if any. */
            tenant?: string;
        };
        AuditEntryPage: {
            items: components["schemas"]["AuditEntry"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A place from which Tidings fetches operations. */
        Source: {
            /** @description Its name in TIDINGS_SOURCES. */
            name: string;
            /**
             * @description A PostgreSQL outbox, or a NATS JetStream stream.
             * @enum {string}
             */
            kind: "postgres" | "nats";
            /**
             * @description `unattended`: no worker is reading it. `away`: it cannot be read.
             * @enum {string}
             */
            status: "reading" | "unattended" | "away";
            /** @description Why it is away, and what to do about it. */
            error: string | null;
            /**
             * Format: date-time
             * @description Since when it is away. Null until a worker has failed to read it.
             */
            awaySince: string | null;
            /** @description What needs mending although it can be read, such as a captured column that is gone. */
            warnings: string[];
            /** @description How many items wait in it. Null where it cannot be asked. */
            pending: number | null;
            /** @description How long the oldest of them has waited. */
            oldestAgeSeconds: number | null;
            /** @description How many of its items are set aside. */
            rejected: number;
        };
        SourcePage: {
            items: components["schemas"]["Source"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description An item of a source that was set aside. */
        RejectedItem: {
            /** @description The id to retry or drop it by. */
            id: string;
            /** @description What the source held: JSON, or else text. */
            payload: unknown;
            /** @description A message's CloudEvents headers. */
            headers: {
                [key: string]: unknown;
            } | null;
            /** @description Why it was refused. */
            problem: components["schemas"]["Problem"];
            /** @description It waits, such as for its parent or for its table to be mended, and is then published by itself. */
            waiting: boolean;
            /** @description Where tenants are on: the one that it names, if any. */
            tenant?: string;
            /**
             * Format: date-time
             * @description When it was last refused.
             */
            rejectedAt: string;
        };
        RejectedItemPage: {
            items: components["schemas"]["RejectedItem"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description The outcome of trying a rejected item again. */
        ItemRetryResult: {
            /** @description If false, the item stays set aside. */
            published: boolean;
            /** @description Why it was refused again. */
            problem: components["schemas"]["Problem"] | null;
        };
        /** @description What happened in one minute, hour or day. A digest counts as one delivery. */
        Activity: {
            /**
             * Format: date-time
             * @description When it began.
             */
            start: string;
            /** @description Events saved. */
            events: number;
            /** @description Deliveries sent. */
            sent: number;
            /** @description Mails captured instead of sent. */
            captured: number;
            /** @description Deliveries given up, and not retried since. */
            failed: number;
        };
        /** @description The deliveries that have not gone out, whatever their age. */
        Backlog: {
            /** @description Those that wait to be sent or tried again. */
            pending: number;
            /**
             * Format: date-time
             * @description When the oldest of those was made.
             */
            oldestAt: string | null;
            /** @description Those of them that have been due for over five minutes. */
            overdue: number;
            /** @description Events that wait for their digest. */
            awaitingDigest: number;
            /** @description Those that were given up. */
            failed: number;
        };
        /** @description How many events the objects of one type raised. */
        TypeCount: {
            /** @description The type itself, without its subtypes. */
            type: string;
            /** @description How many. */
            events: number;
        };
        /** @description Something that an operator should know. */
        Warning: {
            /**
             * @description What it is about, for programs.
             * @enum {string}
             */
            code: "mail_captured" | "orphaned_subscriptions" | "failed_deliveries" | "overdue" | "mail_refused" | "addresses_set_aside" | "no_mail_server" | "template_error" | "sns_confirmation" | "failing_deliveries" | "waiting_deliveries" | "source_away" | "source_unattended" | "source_faulty" | "source_items_set_aside" | "timer_refused" | "orphaned_timer" | "orphaned_shared_subscription" | "orphaned_rule";
            /** @description What it is about, for people. */
            message: string;
            /**
             * Format: date-time
             * @description Since when, where that is known.
             */
            since?: string;
            /** @description The channel, the reason of a delivery, the name, or the id of a rule that it is about. */
            subject?: string;
            /** @description Where tenants are on: the one whose timer, shared subscription or rule it is, if any. */
            tenant?: string;
        };
        /** @description How the installation is doing. */
        Overview: {
            /** @description Each period of the range, oldest first. The last is still running. */
            activity: components["schemas"]["Activity"][];
            /** @description What has not gone out. */
            backlog: components["schemas"]["Backlog"];
            /** @description The types with the most events, busiest first. */
            busiestTypes: components["schemas"]["TypeCount"][];
            /** @description How many of the range's newest events `busiestTypes` counts: all of them, up to 50,000. */
            busiestTypesSample: number;
            /** @description How many subscriptions there are. */
            subscriptions: number;
            /** @description How many shared subscriptions there are besides. */
            sharedSubscriptions: number;
            /** @description Whether the log holds any event, in the range or before it. */
            hasEvents: boolean;
            /** @description What needs attention. */
            warnings: components["schemas"]["Warning"][];
        };
        /** @description What an email channel can choose from. */
        MailOptions: {
            /** @description The names of the templates. */
            templates: string[];
            /** @description The languages that mail is translated into. */
            locales: string[];
            /** @description True where mail is kept rather than sent. */
            captured: boolean;
        };
        /** @description An email address that was given for a user. */
        Address: {
            /** @description The address, in lower case. */
            address: string;
            /**
             * Format: date-time
             * @description When it was confirmed or trusted. Until then it gets no notifications.
             */
            confirmedAt: string | null;
            /**
             * Format: date-time
             * @description When its latest confirmation mail was queued.
             */
            askedAt: string | null;
            /**
             * Format: date-time
             * @description When it was set aside because its mailbox does not exist. It gets no mail from then on.
             */
            setAsideAt: string | null;
            /** @description The mail server's words on that occasion. */
            setAsideReason: string | null;
            /**
             * Format: date-time
             * @description When its reader marked a mail as spam. It gets no mail until its user turns mail on again.
             */
            complainedAt: string | null;
        };
        AddressPage: {
            items: components["schemas"]["Address"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description An address that gets no mail, because its mailbox does not exist. */
        SetAsideAddress: {
            /** @description The address, in lower case. */
            address: string;
            /**
             * Format: date-time
             * @description When it was set aside.
             */
            setAsideAt: string;
            /** @description The mail server's words. */
            reason: string;
            /** @description The users for whom it was given. */
            userIds: string[];
        };
        SetAsideAddressPage: {
            items: components["schemas"]["SetAsideAddress"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description What a browser needs in order to subscribe. */
        PushKey: {
            /** @description The `applicationServerKey`, in base64url. */
            publicKey: string;
        };
        /** @description The keys with which messages to a device are encrypted. */
        PushKeysInput: {
            /** @description Its public key. */
            p256dh: string;
            /** @description Its authentication secret. */
            auth: string;
        };
        /** @description A browser's `PushSubscription`, as its `toJSON` gives it. */
        PushSubscriptionInput: {
            /**
             * Format: uri
             * @description Where its push service takes messages.
             */
            endpoint: string;
            /** @description Its keys. */
            keys: components["schemas"]["PushKeysInput"];
            /** @description Ignored: the push service says when a subscription has ended. */
            expirationTime?: number;
        };
        /** @description A browser that gets the push of a user. */
        Device: {
            /** @description Its id. */
            id: string;
            /** @description What it is called. */
            name: string | null;
            /**
             * Format: date-time
             * @description When it was added.
             */
            createdAt: string;
        };
        DevicePage: {
            items: components["schemas"]["Device"][];
            /** @description Leads to the next page; null on the last. A feed has no last page. */
            nextCursor: string | null;
        };
        /** @description A browser's `PushSubscription`, and what to call it. */
        DeviceInput: {
            /**
             * Format: uri
             * @description Where its push service takes messages.
             */
            endpoint: string;
            /** @description Its keys. */
            keys: components["schemas"]["PushKeysInput"];
            /** @description Ignored: the push service says when a subscription has ended. */
            expirationTime?: number;
            /** @description Such as "Firefox on Linux". Left out, a known device keeps its name. */
            name?: string;
        };
    };
    responses: never;
    parameters: never;
    requestBodies: never;
    headers: never;
    pathItems: never;
}
export type $defs = Record<string, never>;
export interface operations {
    Auth_login: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["LoginInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Token"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Auth_logout: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Auth_identity: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Identity"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Auth_ticket: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Ticket"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Credentials_listKeys: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["KeyPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Credentials_createKey: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["KeyInput"];
            };
        };
        responses: {
            /** @description Done. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["NewKey"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Credentials_revokeKey: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Credentials_mintToken: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["TokenInput"];
            };
        };
        responses: {
            /** @description Done. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Token"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Health_live: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Health"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Health_ready: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Health"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Tenants_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only tenants whose id or name contains this, in any letter case. */
                search?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["TenantPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Tenants_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                tenant: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tenant"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Tenants_put: {
        parameters: {
            query?: never;
            header?: {
                /** @description `*` changes the tenant only if it exists. */
                "If-Match"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                tenant: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["TenantInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tenant"];
                };
            };
            /** @description Created. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Tenant"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Tenants_delete: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                tenant: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            202: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Users_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only users whose id, name or address contains this, in any letter case. */
                search?: string;
                /** @description Only users who have this role. */
                role?: "subscriber" | "publisher" | "service" | "admin";
                /** @description Only members of this group. */
                group?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["UserPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Users_putAll: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["BulkUsersInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["PutUsersResult"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Users_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["User"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Users_put: {
        parameters: {
            query?: never;
            header?: {
                /** @description `*` changes the user only if they exist. */
                "If-Match"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["UserInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["User"];
                };
            };
            /** @description Created. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["User"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Users_delete: {
        parameters: {
            query?: {
                /** @description Also remove who they were in the log, in every tenant: their events get the actor `erased`, and lose their `data`. The user need not exist. */
                erase?: boolean;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Members_end: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                tenant: string;
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Definitions_listTypes: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["TypePage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Definitions_getType: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                type: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Type"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Definitions_listEvents: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                type: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["EventDefinitionPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Definitions_reload: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Reload"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    UserSubscriptions_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Alone: subscriptions on that type itself, not on its objects. */
                type?: string;
                /** @description With `type`: subscriptions on that object. */
                objectId?: string;
                /** @description Only subscriptions to this event. */
                event?: string;
                /** @description Only subscriptions in this state. */
                status?: "active" | "paused" | "expired" | "orphaned";
                /** @description Only those whose mail a reader has stopped, or with false the others. */
                mailStopped?: boolean;
                /** @description Only those whose user, type, object or event contains this, in any letter case. */
                search?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SubscriptionPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    UserSubscriptions_subscribe: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["SubscriptionInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["EventSubscription"];
                };
            };
            /** @description Created. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["EventSubscription"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    UserSubscriptions_unsubscribe: {
        parameters: {
            query?: {
                /** @description Alone: subscriptions on that type itself, not on its objects. */
                type?: string;
                /** @description With `type`: subscriptions on that object. */
                objectId?: string;
                /** @description Subscriptions to this event. */
                event?: string;
                /** @description Every subscription of the user. */
                all?: boolean;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Deleted"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Subscriptions_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Alone: subscriptions on that type itself, not on its objects. */
                type?: string;
                /** @description With `type`: subscriptions on that object. */
                objectId?: string;
                /** @description Only subscriptions to this event. */
                event?: string;
                /** @description Only subscriptions in this state. */
                status?: "active" | "paused" | "expired" | "orphaned";
                /** @description Only those whose mail a reader has stopped, or with false the others. */
                mailStopped?: boolean;
                /** @description Only those whose user, type, object or event contains this, in any letter case. */
                search?: string;
                /** @description Only this user's. */
                userId?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SubscriptionPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Subscriptions_subscribeAll: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["BulkSubscribeInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["BulkSubscribeResult"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Subscriptions_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["EventSubscription"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Subscriptions_delete: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Subscriptions_update: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["SubscriptionChangesInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["EventSubscription"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Subscriptions_listSubscribers: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Alone: subscriptions on that type itself, not on its objects. */
                type?: string;
                /** @description With `type`: subscriptions on that object. */
                objectId?: string;
                /** @description Only subscriptions to this event. */
                event?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["UserRefPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Rotation_rotate: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["RotationInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Rotation"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Preferences_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["UserPreferencesPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Preferences_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Preferences"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Preferences_update: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["PreferencesInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Preferences"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Preferences_listReasons: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description The language of the labels, if the user has no locale. */
                locale?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ReasonPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    SharedSubscriptions_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SharedSubscriptionPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    SharedSubscriptions_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SharedSubscription"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    SharedSubscriptions_put: {
        parameters: {
            query?: never;
            header?: {
                /** @description The `ETag` that you read. If it has changed since, the answer is 412. */
                "If-Match"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["SharedSubscriptionInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SharedSubscription"];
                };
            };
            /** @description Created. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SharedSubscription"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    SharedSubscriptions_delete: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Watches_listAll: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only watches, or only mutes. */
                state?: "watching" | "muted" | "default";
                /** @description Only those on objects of exactly this type. */
                type?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["WatchEntryPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Watches_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only watches, or only mutes. */
                state?: "watching" | "muted" | "default";
                /** @description Only those on objects of exactly this type. */
                type?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["WatchEntryPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Watches_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
                type: string;
                objectId: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Watch"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Watches_put: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
                type: string;
                objectId: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["WatchInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Watch"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Publish_publish: {
        parameters: {
            query?: never;
            header?: {
                /** @description A repeat with the same key gets the first answer and does nothing more. */
                "Idempotency-Key"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["OperationsInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SaveResult"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sessions_open: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Session"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sessions_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Session"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sessions_close: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sessions_append: {
        parameters: {
            query?: never;
            header?: {
                /** @description A repeat with the same key gets the first answer and does nothing more. */
                "Idempotency-Key"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["OperationsInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["AppendResult"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sessions_save: {
        parameters: {
            query?: never;
            header?: {
                /** @description A repeat with the same key gets the first answer and does nothing more. */
                "Idempotency-Key"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SaveResult"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sessions_rollback: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Session"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Objects_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only objects of this type or its subtypes. */
                type?: string;
                /** @description Only objects whose attributes meet this condition, such as `[state == Draft]`. */
                where?: string;
                /** @description Only objects whose id or `name` attribute contains this text, in any case. */
                search?: string;
                /** @description Only the children of the object with this id. */
                parent?: string;
                /** @description The type of `parent`, where ids repeat across types. */
                parentType?: string;
                /** @description Only objects with no parent, or only those with one. */
                root?: boolean;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ObjectPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Objects_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                type: string;
                objectId: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["StoredObject"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Inbox_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only events of objects of this type or its subtypes. */
                type?: string;
                /** @description Only events of the object with this id. */
                objectId?: string;
                /** @description Only events of this name. */
                event?: string;
                /** @description Only unread entries, or only read ones. */
                unread?: boolean;
                /** @description Only entries that are done, or only those that are still to do. */
                done?: boolean;
                /** @description Only entries with this `reason`. */
                reason?: string;
                /** @description The language of the headlines, if the user has no locale. */
                locale?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["InboxPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Inbox_removeMany: {
        parameters: {
            query?: {
                /** @description Events of objects of this type or its subtypes. */
                type?: string;
                /** @description Events of the object with this id. */
                objectId?: string;
                /** @description Events of this name. */
                event?: string;
                /** @description Every entry. */
                all?: boolean;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Deleted"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Inbox_count: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["InboxCount"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Inbox_markRead: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["MarkReadInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Updated"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Inbox_markUnread: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["MarkUnreadInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Updated"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Inbox_remove: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
                eventId: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Deleted"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Inbox_readFeed: {
        parameters: {
            query?: {
                /** @description The `nextCursor` of the last read, or `now`. With none, the feed starts at its oldest entry. */
                after?: string;
                /** @description Another name for `after`, as on other lists. */
                cursor?: string;
                /** @description How many entries to return; 100 by default. */
                limit?: number;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["InboxEntryPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    UserTenants_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["UserTenantPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Live_stream: {
        parameters: {
            query?: {
                /** @description A feed cursor, or `now`. With none, the stream starts at the oldest entry. */
                after?: string;
                /** @description From `POST /v1/auth/tickets`, in place of the Authorization header. */
                ticket?: string;
                /** @description Also sends the size of the inbox as `count` events: at the start, and after each change. `removed` events then name the entries that were replaced or withdrawn. */
                counts?: boolean;
            };
            header?: {
                /** @description A feed cursor. It takes the place of `after`. */
                "Last-Event-ID"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /**
             * @description Done.
             *
             *     Each message has a feed cursor as its id and an inbox entry as its data.
             */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "text/event-stream": string;
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Events_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only events of objects of this type or its subtypes. */
                type?: string;
                /** @description Only events of the object with this id. */
                objectId?: string;
                /** @description Only events of this name. */
                event?: string;
                /** @description With `type`: leave out its subtypes, whose objects may have the same ids. */
                exactType?: boolean;
                /** @description Only what this user did. */
                actor?: string;
                /** @description Only events saved at or after this time. */
                since?: string;
                /** @description Only events saved before this time. */
                until?: string;
                /** @description With `type` and `objectId`: also the events of all that lies under that object. */
                recursive?: boolean;
                /** @description Only events whose object's id or `name` attribute contains this text, in any case. */
                search?: string;
                /** @description Only one event of each object that is not stored: its latest that has a `name`, or else its latest. */
                unstored?: boolean;
                /** @description Give each event its `summary`. */
                summaries?: boolean;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["LoggedEventPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Events_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["LoggedEvent"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Events_listRecipients: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["UserRefPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Deliveries_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only those in this status. */
                status?: "pending" | "sent" | "captured" | "failed" | "cancelled";
                /** @description Only those that were cancelled, are held or wait for this reason. */
                reason?: "user_inactive" | "unsubscribed" | "opted_out" | "muted" | "mail_off" | "complained" | "already_read" | "channel_removed" | "no_device" | "no_access" | "event_purged" | "withdrawn" | "replaced" | "done" | "held_too_long" | "rescheduled" | "webhook_disabled" | "address_set_aside" | "paused" | "unconfirmed_address" | "source_problem" | "tenant_inactive" | "quiet_hours" | "destination_busy" | "account_refused" | "no_mail_server" | "worker_died";
                /** @description Only this user's. */
                userId?: string;
                /** @description Only those that carry this event. */
                eventId?: string;
                /** @description Only those on this channel. */
                channel?: "email" | "webhook" | "chat" | "push" | "preferred";
                /** @description Only those whose address or URL contains this text, in any case. */
                to?: string;
                /** @description `to` is the whole address or URL. */
                exactTo?: boolean;
                /** @description Only those queued at or after this time. */
                since?: string;
                /** @description Only those queued before this time. */
                until?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["DeliveryPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Deliveries_summary: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["DeliverySummary"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Deliveries_listDestinations: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only those on this channel. */
                channel?: "email" | "webhook" | "chat" | "push" | "preferred";
                /** @description Only those whose address or URL contains this text, in any case. */
                to?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["DestinationPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Deliveries_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["DeliveryDetail"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Deliveries_retryMany: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["RetryInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Retried"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Deliveries_replay: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["ReplayInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Replayed"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Deliveries_retry: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["DeliveryDetail"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    MailPreview_preview: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["MailPreviewInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["MailPreview"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Rules_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["RulePage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Rules_create: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["RuleInput"];
            };
        };
        responses: {
            /** @description Done. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Rule"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Rules_delete: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Timers_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["TimerPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Timers_get: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Timer"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Timers_put: {
        parameters: {
            query?: never;
            header?: {
                /** @description The `ETag` that you read. If it has changed since, the answer is 412. */
                "If-Match"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["TimerInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Timer"];
                };
            };
            /** @description Created. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Timer"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Timers_delete: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Timers_due: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["TimerRunPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Timers_ofObject: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                type: string;
                objectId: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["TimerRunPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Explain_audience: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                type: string;
                objectId: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["AudienceMemberPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Explain_explain: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["ExplainInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Explanation"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Explain_preview: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["SubscriptionInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Preview"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Explain_previewShared: {
        parameters: {
            query?: {
                /** @description The name that it has or will have. Those who have left that name are then not told. */
                name?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["SharedSubscriptionInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Preview"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Audit_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
                /** @description Only what this user did. */
                actor?: string;
                /** @description Only this action, such as `user.updated`. */
                action?: string;
                /** @description Only what was done to this. */
                target?: string;
                /** @description Only entries that contain this text in any case, or whose actor's or target user's name does. */
                search?: string;
                /** @description Only what was done at or after this time. */
                since?: string;
                /** @description Only what was done before this time. */
                until?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["AuditEntryPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    CloudEvents_publish: {
        parameters: {
            query?: never;
            header?: {
                /** @description A repeat with the same key gets the first answer and does nothing more. */
                "Idempotency-Key"?: string;
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        /** @description A CloudEvent, a list of them, or the data of one whose attributes are in `ce-` headers. */
        requestBody?: {
            content: {
                "application/cloudevents+json": unknown;
                "application/cloudevents-batch+json": unknown;
                "application/json": unknown;
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SaveResult"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sources_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SourcePage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sources_sync: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sources_listRejected: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["RejectedItemPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sources_retry: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ItemRetryResult"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Sources_drop: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                name: string;
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Overview_get: {
        parameters: {
            query?: {
                /** @description 60 minutes, 24 hours, 7 days or 30 days; `day` by default. */
                range?: "hour" | "day" | "week" | "month";
                /** @description The zone in which hours and days begin; UTC by default. */
                timeZone?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Overview"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Mail_options: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["MailOptions"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Mail_listAddresses: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["AddressPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Mail_listSetAside: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["SetAsideAddressPage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Mail_clearSetAside: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                address: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Push_key: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["PushKey"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Push_unsubscribe: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["PushSubscriptionInput"];
            };
        };
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Push_list: {
        parameters: {
            query?: {
                /** @description How many items to return; 100 by default. */
                limit?: number;
                /** @description The `nextCursor` of the page before. */
                cursor?: string;
            };
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["DevicePage"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Push_add: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["DeviceInput"];
            };
        };
        responses: {
            /** @description Done. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Device"];
                };
            };
            /** @description Created. */
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Device"];
                };
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
    Push_remove: {
        parameters: {
            query?: never;
            header?: {
                /** @description Where tenants are on: the one that the call is about. A credential that was made in one needs no header. */
                "Tidings-Tenant"?: string;
            };
            path: {
                user: string;
                id: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description Done. */
            204: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            /** @description Refused. */
            default: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/problem+json": components["schemas"]["Problem"];
                };
            };
        };
    };
}
