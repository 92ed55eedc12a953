import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { Log } from '../log.js';
import { Database } from './database.js';
import { DatabaseClient } from './database-client.js';
import { type Sql } from './sql.js';

/** `saved`: inboxes have new entries. `queued`: workers have deliveries to look at. */
const TOPICS = ['saved', 'queued'] as const;
export type Topic = (typeof TOPICS)[number];

/** PostgreSQL commits notifying transactions one at a time, so saves share a notification that is sent after them. */
const NOTIFY_INTERVAL_MS = 20;
const RECONNECT_MS = 1000;

/** Signals when the transaction commits. It is for rare writes; saves use `Signals.emit`. */
export async function signalOnCommit(sql: Sql, topic: Topic): Promise<void> {
  await sql.execute(`SELECT pg_notify('tidings_${topic}', current_schema() || '/')`);
}

/**
 * Wakes listeners in this process and in the others, through LISTEN and NOTIFY. A signal can be lost, as it always is
 * behind PgBouncer, so every listener also polls.
 */
@Injectable()
export class Signals implements OnModuleDestroy {
  /** A notification's payload is `schema/sender`, because channels are shared by all installations in a database. */
  private readonly sender = randomUUID();
  private readonly listeners = new Map<string, () => void>();
  private readonly unsent = new Set<Topic>();
  private connection?: DatabaseClient;
  private notifying = false;
  private stopped = false;

  constructor(
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  emit(topic: Topic): void {
    this.listeners.get(`tidings_${topic}`)?.();
    this.unsent.add(topic);
    if (!this.notifying) void this.notifyOthers();
  }

  /** Sets the topic's one listener. A process with no listener spends no connection on listening. */
  listen(topic: Topic, listener: () => void): void {
    if (this.listeners.size === 0) void this.stayConnected();
    this.listeners.set(`tidings_${topic}`, listener);
  }

  onModuleDestroy(): void {
    this.stopped = true;
    void this.connection?.end();
  }

  private async notifyOthers(): Promise<void> {
    this.notifying = true;
    while (this.unsent.size > 0) {
      const topics = [...this.unsent];
      this.unsent.clear();
      await this.database
        .execute(`SELECT pg_notify('tidings_' || topic, $2) FROM unnest($1::text[]) topic`, [
          topics,
          `${this.database.address.schema}/${this.sender}`,
        ])
        .catch((err: unknown) => this.log.debug('Could not signal the other processes', { err }));
      await sleep(NOTIFY_INTERVAL_MS, undefined, { ref: false });
    }
    this.notifying = false;
  }

  private async stayConnected(): Promise<void> {
    while (!this.stopped && !this.connection?.isPooled) {
      await this.listenUntilLost().catch((err: unknown) => this.log.debug('Could not listen for signals', { err }));
      await sleep(RECONNECT_MS, undefined, { ref: false });
    }
  }

  private async listenUntilLost(): Promise<void> {
    const connection = (this.connection = new DatabaseClient(this.database.address));
    const lost = new Promise((resolve) => connection.on('error', resolve).on('end', () => resolve(undefined)));
    connection.on('notification', ({ channel, payload = '' }) => {
      const isOurs = payload.startsWith(`${this.database.address.schema}/`);
      if (isOurs && !payload.endsWith(this.sender)) this.listeners.get(channel)?.();
    });
    try {
      await connection.connect();
      // LISTEN would stay on one of the pooler's server connections, where other programs would get the notifications.
      if (connection.isPooled) return;
      await connection.query(TOPICS.map((topic) => `LISTEN tidings_${topic}`).join('; '));
      await lost;
    } finally {
      void connection.end();
    }
  }
}
