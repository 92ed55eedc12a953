import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { type Caller, refuseIfConfined } from '../../api/caller.js';
import { Page, type PageQuery, Pager } from '../../api/paging/page.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import { problemDocument } from '../../api/http/problem.filter.js';
import { Database } from '../../platform/database/database.js';
import { isSerialId } from '../../platform/database/sql.js';
import { INSTALLATION } from '../../platform/database/tenant-scope.js';
import { notFound, type Problem, unavailable } from '../../platform/problem.js';
import { TROUBLED } from './intake/captures.js';
import { WHEN_TENANT_EXISTS } from './intake/conditions.js';
import { Intake } from './intake/intake.js';
import { listNotices } from './intake/notices.js';
import { RejectedItem } from './intake/rejected-item.entity.js';
import { ItemGone, OF_LIVE_TENANTS, RejectedItems } from './intake/rejected-items.js';
import { SourceState } from './intake/source-state.entity.js';
import { ConfiguredSources } from './kinds/configured-sources.js';
import { type Backlog, type Source, SourceError } from './kinds/source.js';
import { isCaptured } from './rows/captured-row.js';
import { type ItemRetryView, presentRejected, type RejectedItemView, type SourceView } from './source.view.js';

const MEASURE_WAIT_MS = 2000;
const SYNC = { pollMs: 25, longestMs: 300_000, unattendedMs: 15_000 };

const READ_BUSY = `
  SELECT EXISTS (SELECT 1 FROM spooled_changes WHERE ${OF_LIVE_TENANTS} AND source = $1)
    OR EXISTS (SELECT 1 FROM (${TROUBLED}) troubled WHERE "isMended")
    OR EXISTS (SELECT 1 FROM rejected_items WHERE ${OF_LIVE_TENANTS} AND source = $1 AND due) AS "isBusy"`;
const IS_READ = 'SELECT FROM sources WHERE name = $1 AND leased_until > now()';

const READ_STATES = `
  SELECT name, kind, error, failing_since AS "awaySince", coalesce(leased_until > now(), false) AS "isRead", coalesce(rejected, 0) AS rejected
  FROM sources LEFT JOIN (
    SELECT source, count(*)::int AS rejected FROM rejected_items WHERE ${OF_LIVE_TENANTS} GROUP BY source
  ) counted ON source = name`;

const READ_INTAKE = `
  SELECT spool.*,
    ARRAY(SELECT coalesce(problem, warning) FROM source_captures WHERE source = $1 AND coalesce(problem, warning) IS NOT NULL ORDER BY type) AS closings
  FROM (
    SELECT count(*)::int AS spooled, round(extract(epoch FROM now() - min(spooled_at)), 3)::float8 AS "oldestAgeSeconds"
    FROM spooled_changes WHERE ${OF_LIVE_TENANTS} AND source = $1
  ) spool`;

type IntakeState = { spooled: number; oldestAgeSeconds: number | null; closings: string[] };
type State = Pick<SourceView, 'name' | 'kind' | 'error' | 'awaySince' | 'rejected'> & { isRead: boolean };
type Measurement = Partial<Backlog> & { error?: string };

/** What admins see of the sources, and do with their rejected items. */
@Injectable()
export class SourcesService {
  private readonly measuring = new Map<Source, Promise<Measurement>>();

  constructor(
    private readonly database: Database,
    private readonly sources: ConfiguredSources,
    private readonly rejected: RejectedItems,
    private readonly intake: Intake,
  ) {}

  async list(query: PageQuery): Promise<Page<SourceView>> {
    return new Pager('sources', query).slice(await this.describeAll(), ({ name }) => name);
  }

  /** A source that this process's settings lack is listed while a worker reads it or it has rejected items. */
  async describeAll(): Promise<SourceView[]> {
    const stored = await this.database.query<State>(READ_STATES);
    const states = new Map(stored.filter(({ isRead, rejected }) => isRead || rejected > 0).map((s) => [s.name, s]));
    for (const [name, { kind }] of this.sources.all) {
      states.set(name, {
        name,
        error: null,
        awaySince: null,
        rejected: 0,
        isRead: false,
        ...stored.find((s) => s.name === name),
        kind,
      });
    }
    return Promise.all(
      [...states.values()].map(async ({ name, kind, isRead, rejected, ...state }): Promise<SourceView> => {
        const source = this.sources.all.get(name)?.source;
        const { error = state.error, ...backlog } = source ? await this.measure(source) : {};
        // After the source, since items move from there to the spool.
        const [{ spooled, oldestAgeSeconds, closings }] = (await this.database.query(READ_INTAKE, [name])) as [
          IntakeState,
        ];
        const notices = await listNotices(this.database, name);
        return {
          name,
          kind,
          status: error ? 'away' : isRead ? 'reading' : 'unattended',
          error,
          awaySince: state.awaySince,
          warnings: [...new Set([...(backlog.warnings ?? []), ...closings, ...notices])],
          pending: backlog.pending === undefined ? null : backlog.pending + spooled,
          oldestAgeSeconds: oldestAgeSeconds ?? backlog.oldestAgeSeconds ?? null,
          rejected,
        };
      }),
    );
  }

  /** Waits until all that the source has now is published or set aside. That includes items whose cause for waiting is gone. */
  async sync(caller: Caller, name: string): Promise<void> {
    refuseIfConfined(caller, 'wait for a source');
    const source = this.sources.all.get(name)?.source;
    if (!source) throw notFound(`There is no source "${name}".`);
    try {
      const isDrained = await source.mark();
      const startedAt = Date.now();
      await this.untilIdle(name, startedAt, isDrained);
      // What was just published may have freed items that the worker has not looked at yet.
      await this.rejected.adopt(name);
      await this.rejected.wakeReady(name);
      await this.untilIdle(name, startedAt);
    } catch (error) {
      throw error instanceof SourceError
        ? unavailable('source_behind', `The source "${name}" is not up to date. ${error.message}`)
        : error;
    }
  }

  private async untilIdle(name: string, startedAt: number, isDrained?: () => Promise<boolean>): Promise<void> {
    for (
      let readAt = Date.now();
      Date.now() - startedAt < SYNC.longestMs;
      await sleep(SYNC.pollMs + (Date.now() - startedAt) / 50)
    ) {
      const hasDrained = (await isDrained?.()) ?? true;
      const [work] = await this.database.query<{ isBusy: boolean }>(READ_BUSY, [name]);
      if (hasDrained && !work!.isBusy) return;
      if (await this.database.execute(IS_READ, [name])) readAt = Date.now();
      else if (Date.now() - readAt > SYNC.unattendedMs) throw new SourceError('No worker reads it.');
    }
    throw new SourceError('It is still being read. Ask again.');
  }

  /** A page of large items is shorter than its limit. */
  async listRejected(caller: Caller, source: string, query: PageQuery): Promise<Page<RejectedItemView>> {
    const pager = new Pager('rejected', query);
    if (!this.sources.all.has(source) && !(await this.database.manager.existsBy(SourceState, { name: source }))) {
      throw notFound(`There is no source "${source}".`);
    }
    const { items, isCut } = await this.rejected.find(source, {
      after: pager.afterId,
      limit: pager.limit,
      tenantKey: caller.tenantKey,
    });
    const cursors = items.map(({ id }) => pager.cursorAt(id));
    return new Page(
      items.map((item) => presentRejected(item, caller.hasTenants)),
      cursors,
      isCut ? (cursors.at(-1) ?? null) : null,
    );
  }

  /** A call or a message that named no tenant is given the one that the caller names. */
  async retry(caller: Caller, source: string, id: string): Promise<ItemRetryView> {
    let item = await this.findItem(caller, source, id);
    // Other captured rows may have changed since, and a new load brings them.
    const canBePlaced = item.kind === 'event' || !isCaptured(item);
    if (item.problem.code === 'tenant_required' && canBePlaced && caller.tenantId) {
      await this.database
        .for(item)
        .table(RejectedItem)
        .update({ id }, { tenant: caller.tenantId, awaits: WHEN_TENANT_EXISTS });
    }
    if (item.tenantKey === INSTALLATION.tenantKey && (await this.rejected.adopt(source)))
      item = await this.findItem(caller, source, id);
    const [refusal] = await this.intake.retry(source, [item]).catch((error: unknown) => {
      throw error instanceof ItemGone ? noSuchItem(source, id) : error;
    });
    const details = { id, published: !refusal };
    await recordAudit(this.database, caller.userId, [{ action: 'source.retried', target: source, details }]);
    return { published: !refusal, problem: refusal ? problemDocument(refusal.problem) : null };
  }

  async drop(caller: Caller, source: string, id: string): Promise<void> {
    await this.database.for(await this.findItem(caller, source, id)).transaction(async (transaction) => {
      const deleted = await transaction.table(RejectedItem).delete({ source, id });
      if (!deleted) throw noSuchItem(source, id);
      await recordAudit(transaction, caller.userId, [{ action: 'source.dropped', target: source, details: { id } }]);
    });
  }

  private async findItem({ tenantKey }: Caller, source: string, id: string): Promise<RejectedItem> {
    const found = isSerialId(id)
      ? await this.rejected.find(source, { after: String(BigInt(id) - 1n), limit: 1, tenantKey })
      : undefined;
    if (found?.items[0]?.id !== id) throw noSuchItem(source, id);
    return found.items[0];
  }

  /** Callers share a measurement that is under way, so a source that hangs makes only the first of them wait. */
  private measure(source: Source): Promise<Measurement> {
    if (!this.measuring.has(source)) {
      const measured = source
        .measure()
        .catch(({ message }: Error) => ({ error: message }))
        .finally(() => this.measuring.delete(source));
      const error = 'It does not answer. Check that it is running, and its URL in TIDINGS_SOURCES.';
      this.measuring.set(source, Promise.race([measured, sleep(MEASURE_WAIT_MS, { error }, { ref: false })]));
    }
    return this.measuring.get(source)!;
  }
}

function noSuchItem(source: string, id: string): Problem {
  return notFound(`The source "${source}" has no rejected item "${id}". A later change may have superseded it.`);
}
