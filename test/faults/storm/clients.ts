import { setTimeout as sleep } from 'node:timers/promises';
import { EventSource } from 'eventsource';
import { afterTestFile } from '../../support/after-test-file.js';
import type { Tidings } from '../../support/index.js';
import { Caller } from './caller.js';
import { FEED_USER, FICKLE_USERS, type History, MAIL_USER, SHARED_FOLDER } from './history.js';
import { saveOnce } from './publisher.js';
import { Random } from './random.js';

const PUBLISHERS = ['a', 'b', 'c', 'd', 'e', 'f'];
const NEW_DOCUMENTS = { type: 'Document', event: 'CreateObject' };
const ATTACHED = { type: 'Document', event: 'Attached' };

/** Publishers, subscribers and readers who carry on whatever happens, and write down what they are told. */
export class Clients {
  readonly history: History = {
    saves: [],
    spans: [],
    feeds: { polled: [], streamed: [] },
    wrongAnswers: [],
    retries: 0,
  };
  private writers: Promise<void>[] = [];
  private isWriting = true;
  private isReading = true;
  private stream?: EventSource;

  constructor(private readonly replicas: Tidings[]) {
    afterTestFile(() => this.stop());
  }

  async start(): Promise<void> {
    const { admin } = this.replicas[0]!;
    for (const user of [FEED_USER, MAIL_USER, ...FICKLE_USERS]) {
      await admin.put(`/v1/users/${user}`, { email: `${user}@example.com` });
    }
    await admin.post('/v1/publish', { operations: [{ op: 'create', type: 'Folder', objectId: SHARED_FOLDER }] });
    const filters = [{ category: 'ON_EVENT', name: 'Status', value: 'Succeeded' }];
    const items = [
      { userId: FEED_USER, ...NEW_DOCUMENTS },
      { userId: FEED_USER, ...ATTACHED },
      { userId: MAIL_USER, ...ATTACHED, filters, channels: [{ type: 'email' }] },
    ];
    await admin.post('/v1/subscriptions', { items });

    this.openStream((await admin.get(`/v1/users/${FEED_USER}/feed`)).nextCursor);
    void this.run('poller', (caller) => this.pollFeed(caller));
    this.writers = [
      ...PUBLISHERS.map((name) => this.run(name, (caller, random) => this.publish(caller, random, name))),
      ...FICKLE_USERS.map((name) => this.run(name, (caller, random) => this.changeMind(caller, random, name))),
    ];
  }

  get acknowledged(): number {
    return this.history.saves.filter(({ outcome }) => outcome === 'acknowledged').length;
  }

  async finishWriting(): Promise<void> {
    this.isWriting = false;
    await Promise.all(this.writers);
  }

  stop(): void {
    this.isWriting = this.isReading = false;
    this.stream?.close();
  }

  private async run(name: string, client: (caller: Caller, random: Random) => Promise<void>): Promise<void> {
    const caller = new Caller(this.replicas, this.history, new Random(`route ${name}`));
    await client(caller, new Random(name)).catch((error: Error) => this.history.wrongAnswers.push(error.message));
  }

  private async publish(caller: Caller, random: Random, publisher: string): Promise<void> {
    for (let number = 1; this.isWriting; number++) {
      this.history.saves.push(await saveOnce(caller, random, publisher, number));
      await sleep(random.below(100));
    }
  }

  private async changeMind(caller: Caller, random: Random, user: string): Promise<void> {
    const path = `/v1/users/${user}/subscriptions`;
    for (let subscribed = true; this.isWriting; subscribed = !subscribed) {
      await caller.insist(
        subscribed ? { method: 'POST', path, body: NEW_DOCUMENTS } : { method: 'DELETE', path: `${path}?all=true` },
      );
      const from = performance.now();
      await sleep(100 + random.below(500));
      this.history.spans.push({ user, subscribed, from, to: performance.now() });
    }
  }

  private async pollFeed(caller: Caller): Promise<void> {
    for (let after = ''; this.isReading; await sleep(30)) {
      const { body } = await caller.insist({ method: 'GET', path: `/v1/users/${FEED_USER}/feed?limit=1000${after}` });
      this.history.feeds.polled!.push(...body.items.map(({ id }) => id));
      after = `&after=${body.nextCursor}`;
    }
  }

  private openStream(after: string): void {
    const random = new Random('route stream');
    const connect = async (_url: string | URL, init: { headers: object }) => {
      const { url, adminKey } = random.pick(this.replicas);
      const headers = { 'Last-Event-ID': after, ...init.headers, authorization: `Bearer ${adminKey}` };
      const response = await fetch(`${url}/v1/users/${FEED_USER}/feed/stream`, { ...init, headers });
      // An EventSource gives up for good after a refusal, but tries again after a network error.
      if (response.status === 503) throw new Error(await response.text());
      return response;
    };
    this.stream = new EventSource(this.replicas[0]!.url, { fetch: connect });
    this.stream.onmessage = ({ data }) => this.history.feeds.streamed!.push(JSON.parse(data).id);
  }
}
