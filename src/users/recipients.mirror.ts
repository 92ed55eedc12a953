import { Injectable } from '@nestjs/common';
import { ChangeLog, type Mirror } from '../changes/change-log.js';
import type { Sql } from '../platform/database/sql.js';
import type { Recipient } from './recipient.js';

const SELECT_RECIPIENTS =
  'SELECT key, id, email, time_zone AS "timeZone", active, groups, domains, preferences FROM users';

/** An in-memory copy of every user, with the fields that matching and delivery need. */
@Injectable()
export class Recipients implements Mirror {
  readonly table = 'users';
  /** Keys are serial numbers. Among many users, an array finds one with fewer cache misses than a Map. */
  private readonly byKey: (Recipient | undefined)[] = [];
  private readonly byId = new Map<string, Recipient>();
  private readonly byGroup = new Map<string, Set<Recipient>>();

  constructor(changeLog: ChangeLog) {
    changeLog.register(this);
  }

  get(userKey: number): Recipient | undefined {
    return this.byKey[userKey];
  }

  withId(userId: string): Recipient | undefined {
    return this.byId.get(userId);
  }

  inGroup(group: string): Iterable<Recipient> {
    return this.byGroup.get(group) ?? [];
  }

  async loadAll(sql: Sql): Promise<void> {
    const users = await sql.query<Recipient>(SELECT_RECIPIENTS);
    this.replace(Object.keys(this.byKey).map(Number), users);
  }

  async loadRows(sql: Sql, keys: number[]): Promise<void> {
    this.replace(keys, await sql.query<Recipient>(`${SELECT_RECIPIENTS} WHERE key = ANY($1)`, [keys]));
  }

  private replace(keys: number[], users: Recipient[]): void {
    for (const old of keys.flatMap((key) => this.byKey[key] ?? [])) {
      this.byKey[old.key] = undefined;
      // A later user may have taken the id already.
      if (this.byId.get(old.id) === old) this.byId.delete(old.id);
      for (const group of old.groups) this.byGroup.get(group)?.delete(old);
    }
    for (const user of users) {
      this.byKey[user.key] = user;
      this.byId.set(user.id, user);
      for (const group of user.groups) this.byGroup.set(group, (this.byGroup.get(group) ?? new Set()).add(user));
    }
  }
}
