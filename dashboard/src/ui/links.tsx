import { Anchor, Text } from '@mantine/core';
import { createContext, type ReactNode, use } from 'react';
import { Link } from 'react-router';
import { hrefIn, TENANT } from '../api/tenant.ts';
import { useStoredObject } from '../api/use-stored-object.ts';
import { type Permission, useSession } from '../session/session.ts';

export interface NamedObject {
  type: string;
  objectId: string;
  attributes?: Record<string, unknown>;
}

/** What the log shows in place of a user who was erased. */
const ERASED_ACTOR = 'erased';
/** A timer or a source acts under its name, and has no user's page. */
const AUTOMATIC_ACTOR = /^(timer|source):/;

export const userPath = (id: string): string => `/users/${encodeURIComponent(id)}`;
export const tenantPath = (id: string): string => `/tenants/${encodeURIComponent(id)}`;
export const sharedPath = (name: string): string => `/shared-subscriptions/named/${encodeURIComponent(name)}`;
export const timerPath = (name: string): string => `/timers/named/${encodeURIComponent(name)}`;
export const typePath = (type: string): string => `/definitions/${encodeURIComponent(type)}`;
export const objectPath = ({ type, objectId }: NamedObject): string =>
  `/objects/${encodeURIComponent(type)}/${encodeURIComponent(objectId)}`;

/** As in mail: by its `name` attribute where it has one, else by its id. */
export function objectName({ objectId, attributes }: NamedObject): string {
  return typeof attributes?.name === 'string' && attributes.name.trim() !== '' ? attributes.name : objectId;
}

/** The tenant that links lead into. A row of a list that spans tenants sets its own. */
export const LinkedTenant = createContext(TENANT);

interface PageLinkProps {
  to: string;
  /** Leads into this tenant, or with null out of all. */
  tenant?: string | null;
  /** Those without it see plain text. */
  needs?: Permission;
  /** The name of a row, rather than a side road from it. */
  main?: boolean;
  children: ReactNode;
}

export function PageLink({ to, tenant, needs = 'signedIn', main, children }: PageLinkProps): ReactNode {
  const target = tenant === null ? undefined : (tenant ?? use(LinkedTenant));
  const look = main ? { fw: 500, c: 'var(--mantine-color-text)' } : {};
  if (!useSession().may(needs))
    return (
      <Text span inherit {...look}>
        {children}
      </Text>
    );
  if (target !== TENANT)
    return (
      <Anchor href={hrefIn(target, to)} {...look}>
        {children}
      </Anchor>
    );
  return (
    <Anchor component={Link} to={to} {...look}>
      {children}
    </Anchor>
  );
}

export function UserLink({ id }: { id: string }): ReactNode {
  if (id === ERASED_ACTOR || AUTOMATIC_ACTOR.test(id))
    return (
      <Text span inherit c="dimmed">
        {id}
      </Text>
    );
  return (
    <PageLink to={userPath(id)} needs="manageUsers">
      {id}
    </PageLink>
  );
}

/** As `objectName`. An object that comes without its attributes is looked up. */
export function useObjectName(object: NamedObject | undefined): string | undefined {
  const tenant = use(LinkedTenant);
  const canLookUp = !useSession().hasTenants || !!tenant;
  const stored = useStoredObject(canLookUp && !object?.attributes ? object : undefined, tenant);
  return object && objectName(stored ?? object);
}

export function ObjectLink({ object, main }: { object: NamedObject; main?: boolean }): ReactNode {
  const name = useObjectName(object);
  return (
    <span>
      <Text span inherit c="dimmed">
        {object.type}
      </Text>{' '}
      <PageLink to={objectPath(object)} needs="publish" main={main}>
        {name}
      </PageLink>
    </span>
  );
}
