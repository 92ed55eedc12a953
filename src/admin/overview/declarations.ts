/* The shared subscriptions, timers and rules that hold in a caller's tenant or, if they name none, anywhere. */
import { keyBy } from 'es-toolkit';
import { type Caller, may } from '../../api/caller.js';
import type { Catalog } from '../../catalog/definitions/catalog.js';
import { whyNotVetoable } from '../../interests/rules/vetoes.mirror.js';
import { checkInterest, type InterestFields, whyUnwatchable } from '../../interests/subscriptions/matching/interest.js';
import type { Sql } from '../../platform/database/sql.js';
import { ACROSS_TENANTS, INSTALLATION, ofTenants } from '../../platform/database/tenant-scope.js';
import { filterInSlices } from '../../platform/filter-in-slices.js';
import { checkTimer } from '../../publish/timing/check-timer.js';
import { TIMER_COLUMNS, type TimerRow } from '../../publish/timing/timer.entity.js';
import type { WarningView } from './overview.view.js';
import { counted } from './wording.js';
import { findRefusals } from '../../publish/timers/refusals.js';

/** So many of one kind get a warning each. */
const NAMED = 3;

/** `tenant` is null for one of the installation. */
type Owned = { name: string; tenant: string | null };

const IS_LIVE = 'tenant_key NOT IN (SELECT key FROM tenants WHERE deleted_at IS NOT NULL)';
const HOLDS = `${ACROSS_TENANTS} ${IS_LIVE} AND ($1::int IS NULL OR tenant_key IN ($1, ${INSTALLATION.tenantKey}))`;
const TENANT = `(SELECT id FROM tenants WHERE key = tenant_key AND key <> ${INSTALLATION.tenantKey}) AS tenant`;

const sharedFrom = (table: string, where: string): string =>
  `SELECT name, ${TENANT}, type, event, filters, recursive FROM ${table} WHERE ${where} AND ended_at IS NULL ORDER BY id`;
const RULES = `SELECT id AS name, ${TENANT}, type, event, filters FROM rules WHERE ${HOLDS} ORDER BY id`;
const TIMERS = `SELECT ${TIMER_COLUMNS}, ${TENANT} FROM timers WHERE ${HOLDS} ORDER BY id`;

export async function surveyDeclarations(
  caller: Caller,
  sql: Sql,
  catalog: Catalog,
): Promise<{ sharedSubscriptions: number; warnings: WarningView[] }> {
  const read = <Row>(statement: string): Promise<(Row & Owned)[]> => sql.query(statement, [caller.tenantKey ?? null]);
  const own = caller.tenantKey === undefined ? sql : sql.for(caller);
  const shared = [
    ...(await read<InterestFields>(sharedFrom('installation_subscriptions', HOLDS))),
    ...(await own.query<InterestFields & Owned>(sharedFrom('shared_subscriptions', ofTenants(own)))),
  ];
  const timers = await read<TimerRow>(TIMERS);
  const timerIds = timers.map(({ id }) => id);
  const refusals = keyBy(await findRefusals(own, timerIds), ({ timerId }) => timerId);
  const rules = may(caller, 'administer') ? await read<InterestFields>(RULES) : [];

  async function warnOf<Row extends Owned>(
    code: WarningView['code'],
    [kind, fault]: [string, string],
    rows: Row[],
    causeOf: (row: Row) => string | null | undefined,
    sinceOf?: (row: Row) => Date | undefined,
  ): Promise<WarningView[]> {
    // The installation's are seen only by callers who may name any tenant.
    const isSeen = ({ tenant }: Row): boolean => tenant !== null || !caller.credential.isBound;
    const faulty = await filterInSlices(rows, (row) => isSeen(row) && !!causeOf(row));
    const warnings = faulty.slice(0, NAMED).map((row): WarningView => {
      const tenant = (caller.hasTenants && row.tenant) || undefined;
      const message = `The ${kind} "${row.name}"${tenant && !caller.tenantId ? ` of ${tenant}` : ''} ${fault}. ${causeOf(row)}`;
      return { code, message, subject: row.name, tenant, since: sinceOf?.(row) };
    });
    const more = faulty.length - NAMED;
    if (more > 0)
      warnings.push({ code, message: `The same holds for ${counted(more, `more ${kind}`, `more ${kind}s`)}.` });
    return warnings;
  }

  const warnings = await Promise.all([
    warnOf(
      'timer_refused',
      ['timer', 'had a firing refused'],
      timers,
      ({ id }) => refusals[id]?.message,
      ({ id }) => refusals[id]!.since,
    ),
    warnOf(
      'orphaned_timer',
      ['timer', 'cannot fire'],
      timers,
      (timer) => checkTimer(catalog, timer).errors[0]?.message,
    ),
    warnOf(
      'orphaned_shared_subscription',
      ['shared subscription', 'can match nothing'],
      shared,
      (one) => checkInterest(catalog, one, whyUnwatchable).errors[0]?.message,
    ),
    warnOf(
      'orphaned_rule',
      ['rule', 'can refuse nothing'],
      rules,
      (rule) => checkInterest(catalog, rule, whyNotVetoable).errors[0]?.message,
    ),
  ]);
  return { sharedSubscriptions: shared.length, warnings: warnings.flat() };
}
