import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import pg from 'pg';
import { poolOptions } from '../platform/database/data-source.js';
import { Database } from '../platform/database/database.js';
import { Log } from '../platform/log.js';

const CHANNEL = 'tidings_saved';
/** PostgreSQL lets notifying transactions commit only one at a time, so saves share a notification sent after them. */
const NOTIFY_INTERVAL_MS = 20;
const RECONNECT_MS = 1000;

/** Hints that a save, here or on another replica, has filled inboxes. A hint can be lost, so its listener also polls. */
@Injectable()
export class SaveSignal implements OnModuleDestroy {
  private readonly sender = randomUUID();
  private listener?: () => void;
  private connection?: pg.Client;
  private notifying = false;
  private unannounced = false;
  private stopped = false;

  constructor(
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  emit(_name: 'saved'): void {
    this.listener?.();
    this.unannounced = true;
    if (!this.notifying) void this.notifyReplicas();
  }

  /** There is one listener. A process that never has one spends no connection on listening. */
  listen(listener: () => void): void {
    if (!this.listener) void this.stayConnected();
    this.listener = listener;
  }

  onModuleDestroy(): void {
    this.stopped = true;
    void this.connection?.end();
  }

  private async notifyReplicas(): Promise<void> {
    this.notifying = true;
    while (this.unannounced) {
      this.unannounced = false;
      await this.database
        .execute('SELECT pg_notify($1, $2)', [CHANNEL, this.sender])
        .catch((err: unknown) => this.log.debug('Could not tell other replicas of a save', { err }));
      await sleep(NOTIFY_INTERVAL_MS, undefined, { ref: false });
    }
    this.notifying = false;
  }

  private async stayConnected(): Promise<void> {
    while (!this.stopped) {
      await this.listenUntilLost().catch((err: unknown) => this.log.debug('Could not listen for saves', { err }));
      await sleep(RECONNECT_MS, undefined, { ref: false });
    }
  }

  private async listenUntilLost(): Promise<void> {
    const connection = (this.connection = new pg.Client(poolOptions(this.database.url)));
    const lost = new Promise((resolve) => connection.on('error', resolve).on('end', () => resolve(undefined)));
    connection.on('notification', ({ payload }) => payload !== this.sender && this.listener?.());
    try {
      await connection.connect();
      await connection.query(`LISTEN ${CHANNEL}`);
      await lost;
    } finally {
      void connection.end();
    }
  }
}
