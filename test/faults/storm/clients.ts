import { setTimeout as sleep } from 'node:timers/promises';
import { EventSource } from 'eventsource';
import { afterTestFile } from '../../support/after-test-file.js';
import { eventually, type Tidings } from '../../support/index.js';
import type { Running } from '../servers/installation.js';
import { Caller } from './caller.js';
import {
  FEED_USER,
  FICKLE_USERS,
  type History,
  HOLD_USER,
  MAIL_USER,
  type SaveRecord,
  SHARED_FOLDER,
  SOURCES,
  WATCHERS,
} from './history.js';
import { type PlannedSave, planSave, saveOnce, saveThrough } from './publisher.js';
import { Random } from './random.js';
import { prepareWatchers, takeStep } from './watcher.js';

const PUBLISHERS = ['a', 'b', 'c', 'd', 'e', 'f'];
const SAVES_FOR_EACH_MAIL = 12;
const STALLED_MS = 60_000;
const NEW_DOCUMENTS = { type: 'Document', event: 'CreateObject' };
const ATTACHED = { type: 'Document', event: 'Attached' };

/** Publishers, subscribers and readers who carry on whatever happens, and write down what they are told. */
export class Clients {
  readonly history: History = {
    saves: [],
    spans: [],
    steps: [],
    feeds: { polled: [], streamed: [] },
    wrongAnswers: [],
    retries: 0,
  };
  private writers: Promise<void>[] = [];
  private readonly mailUsers: string[] = [];
  private isWriting = true;
  private isReading = true;
  private stream?: EventSource;

  private readonly replicas: Tidings[];

  constructor(private readonly installation: Running) {
    this.replicas = installation.replicas;
    afterTestFile(() => this.stop());
  }

  async start(): Promise<void> {
    const { admin } = this.replicas[0]!;
    for (const user of [FEED_USER, ...FICKLE_USERS]) await admin.put(`/v1/users/${user}`, {});
    await admin.post('/v1/publish', { operations: [{ op: 'create', type: 'Folder', objectId: SHARED_FOLDER }] });
    const items = [NEW_DOCUMENTS, ATTACHED].map((target) => ({ userId: FEED_USER, ...target }));
    await admin.post('/v1/subscriptions', { items });
    await this.addMailUser(MAIL_USER, { type: 'email' });

    this.openStream((await admin.get(`/v1/users/${FEED_USER}/feed`)).nextCursor);
    void this.run('poller', (caller) => this.pollFeed(caller));
    this.writers = [
      ...PUBLISHERS.map((name) =>
        this.run(name, (caller, random) => this.publish(random, name, (save) => saveOnce(caller, random, save))),
      ),
      ...FICKLE_USERS.map((name) => this.run(name, (caller, random) => this.changeMind(caller, random, name))),
    ];

    await this.addMailUser(HOLD_USER, { type: 'email', hold: '1s' });
    await prepareWatchers(this.replicas[0]!.admin);
    this.writers.push(...WATCHERS.map((name) => this.run(name, (caller, random) => this.watch(caller, random, name))));
    for (const source of SOURCES) {
      const random = new Random(source);
      this.writers.push(this.publish(random, source, (save) => saveThrough(source, this.installation, random, save)));
    }
  }

  /** By the replicas. A source takes saves even while Tidings is down. */
  get acknowledged(): number {
    return this.history.saves.filter(({ eventIds }) => eventIds.length > 0).length;
  }

  /** Waits until that many more saves have been acknowledged. */
  async awaitSaves(count: number): Promise<void> {
    const goal = this.acknowledged + count;
    await eventually(() => {
      if (this.acknowledged < goal) throw new Error(`Saves have stalled. ${this.history.wrongAnswers.at(-1) ?? ''}`);
    }, STALLED_MS);
  }

  async finishWriting(): Promise<void> {
    this.isWriting = false;
    await Promise.all(this.writers);
  }

  stop(): void {
    this.isWriting = this.isReading = false;
    this.stream?.close();
  }

  private async addMailUser(user: string, channel: object): Promise<void> {
    const { admin } = this.replicas[0]!;
    await admin.put(`/v1/users/${user}`, { email: `${user}@example.com` });
    const filters = [{ category: 'ON_EVENT', name: 'Status', value: user }];
    await admin.post(`/v1/users/${user}/subscriptions`, { ...ATTACHED, filters, channels: [channel] });
    this.mailUsers.push(user);
  }

  private async run(name: string, client: (caller: Caller, random: Random) => Promise<void>): Promise<void> {
    const caller = new Caller(this.replicas, this.history, new Random(`route ${name}`));
    await client(caller, new Random(name)).catch((error: Error) => this.history.wrongAnswers.push(error.message));
  }

  private async publish(
    random: Random,
    publisher: string,
    send: (save: PlannedSave) => Promise<SaveRecord>,
  ): Promise<void> {
    for (let number = 1; this.isWriting; number++) {
      const save = planSave(publisher, number, this.mailUsers[random.below(SAVES_FOR_EACH_MAIL)]);
      this.history.saves.push(await send(save));
      await sleep(random.below(100));
    }
  }

  private async watch(caller: Caller, random: Random, user: string): Promise<void> {
    for (let number = 0; this.isWriting; number++) {
      this.history.steps.push(await takeStep(caller, random, user, number));
      await sleep(random.below(200));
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
      if (response.status >= 500) throw new Error(await response.text());
      return response;
    };
    this.stream = new EventSource(this.replicas[0]!.url, { fetch: connect });
    this.stream.onmessage = ({ data }) => this.history.feeds.streamed!.push(JSON.parse(data).id);
  }
}
