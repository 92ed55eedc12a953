import { type Schemas, Tidings, type UserScope } from '../../src/client/index.js';
import { delayAfter, pause } from '../../src/client/retry.js';
import { diagnose, Fault } from './faults.js';
import { TabGroup } from './tab-group.js';
import { ThisDevice } from './this-device.js';
import { Tokens, type TokenSettings } from './tokens.js';

const TIMEOUT_MS = 15_000;
/** The longest wait for a server that is away. */
const OFFLINE_RETRY_MS = 4000;
/** The wait after a failure that someone has to mend. */
const SLOW_RETRY_MS = 30_000;
/** An application may set its token a moment after it has drawn the page. */
const TOKEN_PATIENCE_MS = 2000;

/** What may have changed on the server. */
export type Topic = 'everything' | 'inbox' | 'settings' | `object ${string}`;

type Settings = TokenSettings & { tenant?: string };

interface News {
  topic: Topic;
  count?: Schemas['InboxCount'];
}

export function topicOf(object: { type?: string; objectId?: string | number }): Topic {
  // A type's name can hold spaces, but no line breaks.
  return `object ${object.type}\n${object.objectId}`;
}

/** One provider's connection to Tidings, and the state that its elements share. */
export class Store {
  /** Known once the server has accepted a token. */
  user?: UserScope;
  /** For the calls that `user` does not have. */
  client?: Tidings;
  /** Undefined unless the token may add a device. */
  device?: ThisDevice;
  /** Tells one inbox from another. The same user has one in each tenant. */
  account?: string;
  count?: Schemas['InboxCount'];
  /** Why there is no connection. */
  fault?: Fault;
  /** Called after each change to the fields above, and with a topic when data must be read again. */
  readonly listeners = new Set<(topic?: Topic) => void>();
  private url = '';
  private running?: AbortController;
  private waiting?: AbortController;
  private tabs?: TabGroup<News>;
  private failures = 0;
  /** Whether `user` is known to hold the current token, rather than left from the provider's earlier settings. */
  private isUserConfirmed = false;
  /** By message. */
  private readonly logged = new Map<string, Fault>();

  start(url: string, settings: Settings): void {
    this.stop();
    const { signal } = (this.running = new AbortController());
    this.url = url.replace(/\/+$/, '');
    this.failures = 0;
    this.isUserConfirmed = false;
    addEventListener('online', this.retry, { signal });
    const tokens = new Tokens(settings, signal);
    let checking: Promise<void> | undefined;
    const onShown = (): void => {
      if (document.hidden) return;
      this.retry();
      checking ??= this.followSignIn(tokens, settings, signal).finally(() => (checking = undefined));
    };
    document.addEventListener('visibilitychange', onShown, { signal });
    // A window beside another is never hidden.
    addEventListener('focus', onShown, { signal });
    void this.stayConnected(tokens, settings, signal);
  }

  stop(): void {
    this.running?.abort();
    this.retry();
  }

  /** Cuts short the wait before the next attempt to connect. */
  readonly retry = (): void => this.waiting?.abort();

  /** Makes the elements of every tab read a topic again. */
  announce(topic: Topic, count?: Schemas['InboxCount']): void {
    this.tabs?.tell({ topic, count });
    this.hear({ topic, count });
  }

  /** Each cause is logged once, however many elements or attempts meet it. */
  async report(error: unknown): Promise<Fault> {
    const fault = await diagnose(error, this.url);
    if (!this.logged.has(fault.message)) console.warn(`Tidings: ${fault.message}`);
    this.logged.set(fault.message, fault);
    return fault;
  }

  /** In another tab the user may have signed out, or in as someone else. */
  private async followSignIn(tokens: Tokens, settings: Settings, signal: AbortSignal): Promise<void> {
    const { account } = this;
    if (!account) return;
    try {
      if (!(await tokens.renew())) return;
      const identity = await this.clientFor(tokens, settings).request('GET /v1/auth/identity', { signal });
      if (this.accountOf(identity) === account) return;
    } catch (error) {
      // What is merely away says nothing of who is signed in.
      if (!(error instanceof Fault && error.kind === 'signedOut')) return;
    }
    if (signal.aborted || this.account !== account) return;
    this.forgetUser();
    this.start(this.url, settings);
  }

  private clientFor(tokens: Tokens, { tenant }: Settings): Tidings {
    const options = { token: tokens.get, fetch: renewingFetch(tokens), retry: { attempts: 2 }, timeoutMs: TIMEOUT_MS };
    return new Tidings({ url: this.url, tenant: tenant ?? undefined, ...options });
  }

  private accountOf({ tenant, userId }: { tenant?: string; userId: string }): string {
    return JSON.stringify([this.url, tenant, userId]);
  }

  private async stayConnected(tokens: Tokens, settings: Settings, signal: AbortSignal): Promise<void> {
    const hasNoToken = !settings.token && !settings.tokenUrl;
    // A page that has had no token yet may only be slow to set one.
    const canSignOut = !hasNoToken || this.client !== undefined;
    if (hasNoToken) {
      this.forgetUser();
      await pause(TOKEN_PATIENCE_MS, signal);
    }
    while (!signal.aborted) {
      const error = await this.connect(tokens, settings, signal).catch((failure: unknown) => failure);
      // A stream ends whenever its token expires, so the first failure is not shown.
      const fault = ++this.failures > 1 && !signal.aborted ? await this.report(error) : undefined;
      if (signal.aborted) return;
      if (fault) this.fault = fault;
      // The application has no token to give. One that Tidings refuses may only have expired.
      if (fault && canSignOut && error instanceof Fault && error.kind === 'signedOut') this.keepPushOnlyFor(undefined);
      const needsMending = fault?.kind === 'signedOut' || fault?.kind === 'unavailable';
      if (needsMending || !this.isUserConfirmed) this.forgetUser();
      this.notify();

      const delay = needsMending ? SLOW_RETRY_MS : Math.min(delayAfter(error, this.failures), OFFLINE_RETRY_MS);
      await pause(delay, (this.waiting = new AbortController()).signal);
    }
  }

  /** Runs until the connection fails or `signal` aborts. */
  private async connect(tokens: Tokens, settings: Settings, signal: AbortSignal): Promise<void> {
    const tidings = this.clientFor(tokens, settings);
    const { userId, tenant, allow } = await tidings.request('GET /v1/auth/identity', { signal });
    this.keepPushOnlyFor(userId);
    // Naming the user and the tenant makes the stream fail and start afresh if a later token is for another.
    const client = tenant === undefined ? tidings : tidings.tenant(tenant);
    const user = client.user(userId);
    const account = this.accountOf({ tenant, userId });
    const count = await user.countInbox({ signal });
    signal.throwIfAborted();
    this.user = user;
    this.client = client;
    this.device = allow.includes('push') ? new ThisDevice(this.url, client) : undefined;
    this.account = account;
    this.isUserConfirmed = true;
    this.fault = undefined;
    this.hear({ topic: 'everything', count });

    const membership = new AbortController();
    await new Promise((resolve, reject) => {
      signal.addEventListener('abort', resolve, { signal: membership.signal });
      const lead = (leading: AbortSignal): void => void this.follow(user, leading, reject).catch(reject);
      this.tabs = new TabGroup(`tidings ${account}`, { lead, hear: this.hear }, membership.signal);
    }).finally(() => membership.abort());
  }

  private async follow(user: UserScope, signal: AbortSignal, onInterruption: (error: Error) => void): Promise<void> {
    const onCount = (count: Schemas['InboxCount']): void => this.announce('inbox', count);
    const onOpen = (): void => {
      this.failures = 0;
      // The next outage gets a line of its own. A mistake in the page, such as an unknown type, keeps its one line.
      for (const [message, { kind }] of this.logged) if (kind !== 'unavailable') this.logged.delete(message);
    };
    for await (const entry of user.follow({ after: 'now', signal, onOpen, onCount, onInterruption })) {
      // The event may have made the user a watcher of its object.
      this.announce(topicOf(entry));
    }
  }

  /** Only the present leader's counts are in order. Its stream begins with one, so those of others are not missed. */
  private readonly hear = ({ topic, count }: News, isOutdated = false): void => {
    if (count && !isOutdated) this.count = count;
    this.notify(topic);
  };

  private keepPushOnlyFor(userId: string | undefined): void {
    const device = new ThisDevice(this.url, new Tidings({ url: this.url, retry: { attempts: 2 } }));
    device.keepOnlyFor(userId).catch((error: unknown) => this.report(error));
  }

  private forgetUser(): void {
    this.user = this.account = this.count = undefined;
    this.notify();
  }

  private notify(topic?: Topic): void {
    for (const listener of this.listeners) listener(topic);
  }
}

/** Repeats a refused request once with a new token. Writes outlive the page, because a click may also leave it. */
function renewingFetch(tokens: Tokens): typeof fetch {
  return async (url, init) => {
    const headers = new Headers(init?.headers);
    const send = (): Promise<Response> => fetch(url, { ...init, headers, keepalive: init?.method !== 'GET' });
    const response = await send();
    if (response.status !== 401) return response;
    const refused = headers.get('authorization')!.slice('Bearer '.length);
    const token = await tokens.replace(refused).catch(() => refused);
    if (token === refused) return response;
    headers.set('authorization', `Bearer ${token}`);
    return send();
  };
}
