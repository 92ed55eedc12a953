import { Injectable } from '@nestjs/common';
import { omit } from 'es-toolkit';
import type { Caller } from '../../api/caller.js';
import { etagOf, requireMatch } from '../../api/if-match.js';
import { readPage } from '../../api/paging/page-size.js';
import { type Page, type PageQuery, Pager } from '../../api/paging/page.js';
import { checkValue } from '../../api/schema/input.pipe.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { changedFields } from '../../identity/audit/changed-fields.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import { noteChanges } from '../../platform/changes/change-log.js';
import { LOCK_CLASS, lockNames } from '../../platform/database/advisory-locks.js';
import { Database, type TenantTransaction } from '../../platform/database/database.js';
import { above, optional } from '../../platform/database/find-options.js';
import { ofTenants, orInstallation } from '../../platform/database/tenant-scope.js';
import type { FieldError } from '../../platform/field-error.js';
import { stringifyJson } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { notFound, type Problem, refuseIfAny, tooLarge } from '../../platform/problem.js';
import { checkTimer } from '../timing/check-timer.js';
import { SCHEDULE_FIELDS } from '../timing/schedule.js';
import { Timer, type TimerFields } from '../timing/timer.entity.js';
import { requestScans, TimerScanner } from './timer-scanner.js';
import { type TimerInput, timerName } from './timer.input.js';
import type { TimerView } from './timer.view.js';
import { findRefusals } from './refusals.js';

/** A call takes the first steps of its own scan, so that with few objects its answer is the last word. */
const STEPS_IN_CALL = 10;

/** A timer is of the caller's tenant, or with none of every tenant. */
@Injectable()
export class TimersService {
  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly scanner: TimerScanner,
  ) {}

  async get(caller: Caller, name: string): Promise<TimerView> {
    const found = await this.database.for(orInstallation(caller)).table(Timer).findOne({ name });
    if (!found) throw noSuchTimer(name);
    return (await this.present(caller, [found]))[0]!;
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<TimerView>> {
    const pager = new Pager('timers', query);
    const select = this.database
      .for(orInstallation(caller))
      .table(Timer)
      .select('timer')
      .andWhere(optional<Timer>({ name: above(pager.after) }))
      .orderBy('timer.name');
    const page = await readPage(pager, select, ({ name }) => name);
    const views = await this.present(caller, page.items);
    return page.map(() => views.shift()!);
  }

  /** Putting the same again writes nothing, so that an application can declare its own at every start. */
  async put(
    caller: Caller,
    name: string,
    input: TimerInput,
    ifMatch?: string,
  ): Promise<{ timer: TimerView; created: boolean }> {
    checkValue('name', timerName, name);
    const fields = fieldsOf(input);
    const { errors, warnings } = checkTimer(await this.definitions.current(), fields);
    refuseIfAny([...checkSchedule(fields), ...errors]);
    if (Buffer.byteLength(stringifyJson(fields.data)) > LIMITS.eventBytes) {
      throw tooLarge('data', `the limit for an event is ${LIMITS.eventBytes / 1024} KiB`);
    }

    const database = this.database.for(orInstallation(caller));
    const now = await database.now();
    const { stored, created } = await database.transaction(async (transaction) => {
      const before = await lockTimer(transaction, name);
      const changed = before ? changedFields(before, fields) : undefined;
      if (before && changed?.length === 0) return { stored: before, created: false };
      requireMatch(ifMatch, before, 'timer');
      const keepsTimes = before && SCHEDULE_FIELDS.every((field) => before[field] === fields[field]);
      const scheduledAt = keepsTimes ? before.scheduledAt : now;
      const row = { ...fields, name, createdBy: caller.userId, updatedAt: now, scheduledAt };
      const table = transaction.table(Timer);
      if (before) await table.update({ id: before.id }, row);
      else await table.insert(row);
      const stored = (await table.findOne({ name }))!;
      await announce(transaction, caller, stored, before ? 'updated' : 'created', changed);
      return { stored, created: !before };
    });
    await this.scanBriefly(caller, name);
    return { timer: { ...(await this.present(caller, [stored]))[0]!, warnings }, created };
  }

  async delete(caller: Caller, name: string): Promise<void> {
    await this.database.for(orInstallation(caller)).transaction(async (transaction) => {
      const found = await lockTimer(transaction, name);
      if (!found) throw noSuchTimer(name);
      await transaction.table(Timer).delete({ id: found.id });
      await announce(transaction, caller, found, 'deleted');
    });
    await this.scanBriefly(caller, name);
  }

  private async scanBriefly(caller: Caller, name: string): Promise<void> {
    for (let step = 0; step < STEPS_IN_CALL; step++) {
      const [scan] = await this.scanner.waiting(orInstallation(caller), name, 1);
      if (!scan || !(await this.scanner.step(scan))) return;
    }
  }

  private async present(caller: Caller, timers: Timer[]): Promise<TimerView[]> {
    const catalog = await this.definitions.current();
    // The installation's timers are seen only by callers who may name any tenant.
    const sql = caller.tenantKey === undefined ? this.database : this.database.for(caller);
    const refusals = await findRefusals(
      sql,
      timers.map(({ id }) => id),
    );
    const scans = await sql.query<{ name: string }>(`SELECT DISTINCT name FROM timer_scans WHERE ${ofTenants(sql)}`);
    return timers.map((timer) => {
      const refusal = refusals.find(({ timerId }) => timerId === timer.id);
      const orphanedBecause = checkTimer(catalog, timer).errors[0]?.message ?? null;
      return {
        ...omit(timer, ['tenantKey', 'id', 'updatedAt', 'scheduledAt']),
        etag: etagOf(timer),
        status: orphanedBecause ? 'orphaned' : 'active',
        orphanedBecause,
        scanning: scans.some(({ name }) => name === timer.name),
        lastError: refusal
          ? {
              ...omit(refusal, ['timerId', 'since']),
              tenant: caller.tenantKey === undefined ? refusal.tenant : undefined,
            }
          : null,
      };
    });
  }
}

function fieldsOf({ type, raise, ...input }: TimerInput): TimerFields {
  return {
    type,
    when: input.when ?? null,
    after: input.after ?? null,
    at: input.at ?? null,
    before: input.before ?? null,
    every: input.every ?? null,
    times: input.times ?? null,
    timeZone: input.timeZone ?? null,
    existing: input.existing ?? false,
    raise,
    data: input.data ?? {},
  };
}

function checkSchedule({ after, at, before, every, times, timeZone }: TimerFields): FieldError[] {
  const errors: FieldError[] = [];
  if (!after && !at && !every && !before)
    errors.push({ path: 'after', message: 'is required, unless "at" or "every" is given' });
  if (before && (after || !at)) errors.push({ path: 'before', message: at ? 'cannot go with "after"' : 'needs "at"' });
  if (timeZone && !at) errors.push({ path: 'timeZone', message: 'needs "at"' });
  if (times && times > 1 && !every) errors.push({ path: 'times', message: 'needs "every"' });
  return errors;
}

async function lockTimer(transaction: TenantTransaction, name: string): Promise<Timer | null> {
  await lockNames(transaction, LOCK_CLASS.declaration, [name]);
  return transaction.table(Timer).findOne({ name });
}

/** Tells the mirrors, the scanner and the audit trail of a change. */
async function announce(
  transaction: TenantTransaction,
  { userId }: Caller,
  timer: Timer,
  deed: string,
  fields?: string[],
): Promise<void> {
  const { id, name, type, raise } = timer;
  noteChanges(transaction, 'timers', [id]);
  await requestScans(transaction, name);
  await recordAudit(transaction, userId, [{ action: `timer.${deed}`, target: name, details: { type, raise, fields } }]);
}

export function noSuchTimer(name: string): Problem {
  return notFound(`There is no timer "${name}".`);
}
