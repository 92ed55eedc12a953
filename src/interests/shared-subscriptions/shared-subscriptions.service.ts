import { Injectable } from '@nestjs/common';
import { type Caller, refuseIfConfined } from '../../api/caller.js';
import { etagOf, requireMatch } from '../../api/if-match.js';
import { readPage } from '../../api/paging/page-size.js';
import { type Page, type PageQuery, Pager } from '../../api/paging/page.js';
import { checkValue } from '../../api/schema/input.pipe.js';
import { changedFields } from '../../identity/audit/changed-fields.js';
import { recordAudit } from '../../identity/audit/record-audit.js';
import { noteChanges } from '../../platform/changes/change-log.js';
import { ChannelsService } from '../../channels/channels.service.js';
import { PREFERRED } from '../../channels/preferred.js';
import type { Catalog } from '../../catalog/definitions/catalog.js';
import { DefinitionsService } from '../../catalog/definitions/definitions.service.js';
import { INSTALLATION, orInstallation, tenantRequired } from '../../platform/database/tenant-scope.js';
import { requestReviewOfShared } from '../../platform/queue/queue.js';
import { LOCK_CLASS, lockNames } from '../../platform/database/advisory-locks.js';
import { Database, type TenantTransaction } from '../../platform/database/database.js';
import { above, optional } from '../../platform/database/find-options.js';
import type { FieldError } from '../../platform/field-error.js';
import { invalidField, notFound, type Problem, refuseIfAny } from '../../platform/problem.js';
import { parseAddressee } from '../subscriptions/matching/addressees.js';
import { checkInterest, whyUnwatchable } from '../subscriptions/matching/interest.js';
import { sharedOf, SharedSubscription } from '../subscriptions/shared-subscription.entity.js';
import { statusOf } from '../subscriptions/subscription.view.js';
import { newSubscription } from '../subscriptions/subscription-fields.js';
import { checkAddressee } from './check-addressee.js';
import { sharedName, type SharedSubscriptionInput } from './shared-subscription.input.js';
import type { SharedSubscriptionView } from './shared-subscription.view.js';
import { checkToDoFields, releaseEntriesOf, strandsEntries } from './to-do-fields.js';
import { Horizon } from '../../catalog/events/horizon.js';

export type SharedFields = Omit<
  SharedSubscription,
  'tenantKey' | 'id' | 'name' | 'createdBy' | 'createdAt' | 'endedAt'
>;

const CHANGE_REQUIRED = 'make, change or end a required shared subscription';
const OVERRULED = 'The installation has a required shared subscription of this name, which holds instead.';

/** A shared subscription is of the caller's tenant, or with none of every tenant. */
@Injectable()
export class SharedSubscriptionsService {
  constructor(
    private readonly database: Database,
    private readonly definitions: DefinitionsService,
    private readonly channels: ChannelsService,
    private readonly horizon: Horizon,
  ) {}

  async get(caller: Caller, name: string): Promise<SharedSubscriptionView> {
    const found = await sharedOf(this.database.for(orInstallation(caller))).findOne({ name });
    if (!found) throw noSuchShared(name);
    return this.present(found, await this.definitions.current());
  }

  async list(caller: Caller, query: PageQuery): Promise<Page<SharedSubscriptionView>> {
    const catalog = await this.definitions.current();
    const pager = new Pager('shared-subscriptions', query);
    const where = optional<SharedSubscription>({ name: above(pager.after) });
    const select = sharedOf(this.database.for(orInstallation(caller)))
      .select('shared')
      .andWhere(where)
      .orderBy('shared.name');
    return (await readPage(pager, select, ({ name }) => name)).map((row) => this.present(row, catalog));
  }

  /** Putting the same again writes nothing, so that an application can declare its own at every start. */
  async put(
    caller: Caller,
    name: string,
    input: SharedSubscriptionInput,
    ifMatch?: string,
  ): Promise<{ subscription: SharedSubscriptionView; created: boolean }> {
    checkValue('name', sharedName, name);
    const catalog = await this.definitions.current();
    const { fields, warnings } = this.check(catalog, input);
    // An object is one tenant's.
    if (fields.objectId !== null && caller.tenantKey === undefined) throw tenantRequired();
    return this.change(caller, name, fields, async (transaction, before) => {
      if (fields.required || before?.required) refuseIfConfined(caller, CHANGE_REQUIRED);
      if (await isOverruled(transaction, name)) warnings.push({ path: 'name', message: OVERRULED });
      const repository = sharedOf(transaction);
      const changed = before ? changedFields(before, fields) : undefined;
      const isChanged = changed?.length !== 0;
      if (isChanged) {
        requireMatch(ifMatch, before, 'shared subscription');
        const row = { ...fields, name, createdBy: caller.userId };
        if (before) {
          await repository.update({ id: before.id }, row);
          await requestReviewOfShared(transaction, before.id);
        } else await repository.insert(row);
        const { type, objectId, event, to } = fields;
        const action = `shared_subscription.${before ? 'updated' : 'created'}`;
        await recordAudit(transaction, caller.userId, [
          { action, target: name, details: { type, objectId, event, to, fields: changed } },
        ]);
      }
      const stored = (await repository.findOne({ name }))!;
      if (isChanged) noteChanges(transaction, 'shared_subscriptions', [stored.id]);
      return { subscription: { ...this.present(stored, catalog), warnings }, created: !before };
    });
  }

  delete(caller: Caller, name: string): Promise<void> {
    return this.change(caller, name, undefined, async (transaction, found) => {
      if (!found) throw noSuchShared(name);
      if (found.required) refuseIfConfined(caller, CHANGE_REQUIRED);
      await sharedOf(transaction).delete({ id: found.id });
      noteChanges(transaction, 'shared_subscriptions', [found.id]);
      await requestReviewOfShared(transaction, found.id);
      await recordAudit(transaction, caller.userId, [{ action: 'shared_subscription.deleted', target: name }]);
    });
  }

  /** Throws if the input is invalid, and otherwise returns what would be stored. */
  check(catalog: Catalog, input: SharedSubscriptionInput): { fields: SharedFields; warnings: FieldError[] } {
    const { userKey: _key, createdBy: _by, ...common } = newSubscription(0, '', input);
    const {
      to,
      follow = false,
      overridesMute = false,
      required = false,
      label = null,
      doneWhen = null,
      actions = [],
    } = input;
    if (common.recursive && common.objectId === null) throw invalidField('recursive', 'needs an objectId');

    const { errors, warnings, schema } = checkInterest(catalog, common, whyUnwatchable);
    for (const [index, text] of to.entries()) {
      const finding = schema && checkAddressee(parseAddressee(text)!, common.event, schema);
      if (finding)
        (finding.severity === 'error' ? errors : warnings).push({ path: `to[${index}]`, message: finding.message });
    }
    const ofToDos = schema && checkToDoFields({ doneWhen, actions }, schema);
    warnings.push(...(ofToDos?.warnings ?? []));
    refuseIfAny(errors.concat(ofToDos?.errors ?? []));
    const channels = this.channels.prepareShared(input.channels ?? [{ type: PREFERRED }]);
    if (required && (channels.length === 0 || channels.some(({ type }) => type === PREFERRED))) {
      throw invalidField('channels', `must name channels other than ${PREFERRED}, since it is required`);
    }
    return { fields: { ...common, channels, to, follow, overridesMute, required, label, doneWhen, actions }, warnings };
  }

  /** Runs `write` with the stored one locked. `next` is what takes its place, if anything. */
  private async change<Result>(
    caller: Caller,
    name: string,
    next: SharedFields | undefined,
    write: (transaction: TenantTransaction, stored: SharedSubscription | null) => Promise<Result>,
  ): Promise<Result> {
    const database = this.database.for(orInstallation(caller));
    const { result, strands } = await database.transaction(async (transaction) => {
      const stored = await lockShared(transaction, name);
      const former = stored ?? (await sharedOf(transaction.for(INSTALLATION)).findOne({ name }));
      const result = await write(transaction, stored);
      const strands = strandsEntries(former, next) && !(await isOverruled(transaction, name));
      if (strands) await releaseEntriesOf(transaction, name);
      return { result, strands };
    });
    if (strands) {
      // A save that was under way may have opened more entries.
      await this.horizon.outwaitSaves(database);
      await database.transaction((transaction) => releaseEntriesOf(transaction, name));
    }
    return result;
  }

  private present(stored: SharedSubscription, catalog: Catalog): SharedSubscriptionView {
    const { endedAt: _, tenantKey: __, ...row } = stored;
    const orphanedBecause = checkInterest(catalog, row, whyUnwatchable).errors[0]?.message ?? null;
    return {
      ...row,
      etag: etagOf(stored),
      level: row.objectId === null ? 'type' : 'instance',
      channels: this.channels.present(row.channels),
      status: orphanedBecause ? 'orphaned' : statusOf(row),
      orphanedBecause,
    };
  }
}

/** The name's lock is for one that does not exist yet. The row's keeps a save from ending it meanwhile. */
async function lockShared(transaction: TenantTransaction, name: string): Promise<SharedSubscription | null> {
  await lockNames(transaction, LOCK_CLASS.declaration, [name]);
  return sharedOf(transaction).findOne({ name }, { lock: { mode: 'pessimistic_write' } });
}

async function isOverruled(transaction: TenantTransaction, name: string): Promise<boolean> {
  if (transaction.tenantKey === INSTALLATION.tenantKey) return false;
  return (await sharedOf(transaction.for(INSTALLATION)).count({ name, required: true })) > 0;
}

function noSuchShared(name: string): Problem {
  return notFound(`There is no shared subscription "${name}".`);
}
