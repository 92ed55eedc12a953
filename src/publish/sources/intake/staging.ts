/*
 * A row that is refused never leaves its old access in force. Its new parent and readers are applied in its place, and
 * if they are refused too, its object is closed. The row itself is set aside, with the condition that would let it go on.
 */
import type { Catalog } from '../../../catalog/definitions/catalog.js';
import { accessTo, hasReaderList } from '../../../catalog/objects/access.js';
import { isSameObject, objectKey, type ObjectRef } from '../../../catalog/objects/object-ref.js';
import type { ObjectNode, ObjectTree } from '../../../catalog/objects/object-tree.js';
import { faultyFields, Problem } from '../../../platform/problem.js';
import { AccessUnknown, sourceProblem } from '../../operations/object-refusals.js';
import { changesObject, type Operation, pathOf } from '../../operations/operation.js';
import type { SaveBatch } from '../../save/save-batch.js';
import type { SaveView } from '../../save/save.view.js';
import { isCaptured } from '../rows/captured-row.js';
import { fitToType, withIntegersAsText } from '../rows/fit-values.js';
import {
  ANY_OPEN,
  WHEN_ANY_MOVES,
  whenChildLeaves,
  whenLinksChange,
  whenMended,
  whenOpen,
  whenStored,
} from './conditions.js';
import { type Entry, operationsOf, type Refusal, type Settlement } from './entry.js';
import { asRow, withLinks } from './linked-row.js';
import { inTreeOrder } from './order.js';
import type { Links } from './parts.js';
import { accessChange, readersBeforeDelete } from './row-access.js';

/** What is set aside, as far as one batch is concerned. */
export interface SetAside {
  /** The captured rows, each with the event that it owes. */
  rows: Map<string, string | null | undefined>;
  conditions: Set<string>;
  /** The types whose tables lack a column that access depends on, each with the message that says so. */
  closedTypes: Map<string, string>;
}

/** All the rows and conditions that a batch could ask `SetAside` about. */
export function concernsOf(entries: Entry[], tree: ObjectTree): [rowKeys: string[], conditions: string[]] {
  const [rowKeys, conditions] = [new Set<string>(), new Set([WHEN_ANY_MOVES, ANY_OPEN])];
  for (const { rowKey, touch } of entries) {
    if (rowKey) rowKeys.add(rowKey);
    if (touch) conditions.add(whenLinksChange(touch));
  }
  for (const operation of entries.flatMap(operationsOf)) {
    rowKeys.add(objectKey(operation));
    if (!changesObject(operation)) continue;
    const parent = tree.get(operation)?.parent;
    conditions.add(whenStored(operation));
    for (const one of [parent, operation.parent]) if (one) conditions.add(whenChildLeaves(one));
  }
  return [[...rowKeys], [...conditions]];
}

/** What is saved for an entry: its own operations, or after a refusal what stands in for them. */
interface Plan {
  entry: Entry;
  operations: Operation[];
  refusal?: Refusal;
  /** The row is to raise its event. */
  isAloud: boolean;
}

/** Adds a source's entries to a batch of saves, in memory. */
export class Staging implements Settlement {
  readonly refused = new Map<Entry, Refusal>();
  readonly met = new Set<string>();
  readonly notices = new Map<string, string>();
  readonly answers: SaveView[] = [];
  hasReopened = false;
  private readonly refusedRows = new Map<string, Entry>();
  private readonly tree: ObjectTree;

  constructor(
    private readonly source: string,
    private readonly batch: SaveBatch,
    private readonly catalog: Catalog,
    private readonly setAside: SetAside,
    private readonly links: Links,
  ) {
    this.tree = batch.pending.tree;
  }

  /** Items that were set aside can now go on. They go before the next transaction. */
  get hasFreed(): boolean {
    return this.met.size > 0 || this.hasReopened;
  }

  /** The events of these entries are all judged by the access after the last. */
  stage(entries: Entry[]): void {
    for (const entry of entries) if (entry.touch) this.resolveTouch(entry, entry.touch);
    const plans = inTreeOrder(entries, this.tree).map((entry) => this.plan(entry));
    const changing = entries.flatMap(operationsOf).filter(changesObject);
    const before = changing.map((ref) => ({ ref, node: this.tree.get(ref), hasProblem: this.hasProblem(ref) }));
    for (;;) {
      if (this.setAside.rows.size > 0) for (const plan of plans) this.holdIfExposed(plan);
      const { answers, refusals } = this.batch.addTogether(plans.map(({ operations }) => operations));
      for (const answer of answers) this.answers.push(answer);
      if (refusals.size === 0) break;
      this.revise(Array.from(refusals, ([place, error]) => ({ plan: plans[place]!, error })));
    }
    for (const { ref, node, hasProblem } of before) {
      this.noteChange(ref, node);
      if (hasProblem && !this.hasProblem(ref) && this.setAside.conditions.has(ANY_OPEN)) this.hasReopened = true;
    }
  }

  /** While the object's own row is set aside, only its readers follow its links. */
  private resolveTouch(entry: Entry, ref: ObjectRef): void {
    const stored = this.tree.get(ref);
    Object.assign(entry, { row: undefined, rowKey: undefined, operations: [] });
    if (this.setAside.conditions.has(whenLinksChange(ref))) this.met.add(whenLinksChange(ref));
    if (!stored || stored.closed === 'deleting') return;
    if (!this.setAside.rows.has(objectKey(ref))) asRow(entry, stored, this.links, this.source);
    else if (!stored.closed)
      entry.operations = [accessChange(this.batch.pending, ref, { addedReaders: this.links.of(ref).readers })];
  }

  private plan(entry: Entry): Plan {
    const { rowKey, problem, operations = [] } = entry;
    const stored = entry.row && this.tree.get(entry.row);
    const linked = entry.row && withLinks(entry.row, stored, this.links);
    const row = linked?.row;
    const owed = this.setAside.rows.get(rowKey!);
    const isAloud = row ? !row.silent || owed === row.op : owed === 'raise' || !operations[0]?.onlyAmends;
    const plan: Plan = { entry, operations, isAloud };
    if (rowKey) this.supersede(rowKey, entry.notice ?? linked?.notice);
    const closing = row && this.setAside.closedTypes.get(row.type);
    const keptReaders = row?.op === 'delete' && stored ? readersBeforeDelete(this.tree, stored) : undefined;
    if (row) plan.operations = [{ ...row, silent: !isAloud, keptReaders }];
    // The update of a row whose event still waits takes that event's place.
    else if (operations[0]?.onlyAmends)
      plan.operations = isAloud ? [{ ...operations[0], onlyAmends: undefined }] : operations.filter(({ key }) => key);
    if (isCaptured(entry.item)) plan.operations = plan.operations.map((one) => withIntegersAsText(this.catalog, one));

    if (closing) this.refuse(plan, new Problem(409, 'source_problem', closing), whenMended(row.type));
    else if (problem) this.refuse(plan, problem);
    else if (linked?.problem) this.refuse(plan, linked.problem, whenLinksChange(linked.row));
    else if (row?.op === 'delete' && stored && keptReaders === undefined && isAloud) {
      this.refuse(plan, sourceProblem(0, accessTo(this.tree, stored.parent!)!.closedAt!), whenOpen(stored.parent!));
    }
    return plan;
  }

  private supersede(rowKey: string, notice: string | undefined): void {
    this.refused.delete(this.refusedRows.get(rowKey)!);
    this.setAside.rows.delete(rowKey);
    if (notice) this.notices.set(rowKey, notice);
    else this.notices.delete(rowKey);
  }

  /** One refusal may only follow from another, so those that others build on are dealt with first, and the rest tried again. */
  private revise(refusals: { plan: Plan; error: Error }[]): void {
    const ofRows = refusals.filter(({ plan }) => plan.entry.row?.op === 'put');
    if (ofRows.filter(({ plan }) => this.leaveOutMisfits(plan)).length > 0) return;
    for (const { plan, error } of ofRows.length > 0 ? ofRows : refusals) {
      const { row } = plan.entry;
      // Closing is the last resort for a refused row, so if that is refused too, the batch fails.
      if (!(error instanceof Problem) || plan.operations[0]!.closed) throw error;
      const wasNeverPublished = row?.op === 'delete' && !this.tree.get(row);
      if (wasNeverPublished) plan.operations = [];
      else this.refuse(plan, error, cure(error, plan));
    }
  }

  /** Tells whether the row had any value that its type does not allow. */
  private leaveOutMisfits(plan: Plan): boolean {
    const [put] = plan.operations as [Operation];
    const type = this.catalog.types.get(put.type);
    const { attributes, notice } = type && put.attributes ? fitToType(type, put.attributes) : {};
    if (!notice) return false;
    plan.operations = [{ ...put, attributes }];
    this.notices.set(plan.entry.rowKey!, notice);
    return true;
  }

  private refuse(plan: Plan, problem: Problem, awaits?: string): void {
    const { entry } = plan;
    const isClosed = entry.row?.closed !== undefined || awaits !== undefined || plan.refusal !== undefined;
    plan.operations = entry.row ? this.standInFor(plan.operations[0]!, isClosed, problem) : [];
    const owed = entry.row ? isClosed && entry.row.op : entry.item.kind === 'event' && !entry.isGone && 'raise';
    plan.refusal = { problem, awaits, owes: (plan.isAloud && owed) || undefined };
    this.refused.set(entry, plan.refusal);
    if (awaits) this.setAside.conditions.add(awaits.startsWith(ANY_OPEN) ? ANY_OPEN : awaits);
    if (!entry.rowKey) return;
    this.refusedRows.set(entry.rowKey, entry);
    this.setAside.rows.set(entry.rowKey, plan.refusal.owes);
  }

  /** What a refused row still does to its object. `isClosed` says that its parent or readers cannot be applied. */
  private standInFor(row: Operation, isClosed: boolean, problem: Problem): Operation[] {
    const stored = this.tree.get(row);
    if (!stored) return [];
    const { parent, readers, addedReaders, keptReaders } = row;
    const change = (access: Partial<Operation>): Operation[] => [accessChange(this.batch.pending, stored, access)];
    if (row.op === 'delete') {
      // An object that is closed for a problem stays so, and its events go on waiting.
      return problem.code === 'source_problem' || keptReaders === undefined
        ? []
        : change({ closed: 'deleting', readers: keptReaders });
    }
    if (!isClosed) return change({ parent, readers, addedReaders });
    // The object is closed through an ancestor, and opens again with it.
    const stillInherits = !stored.closed && !stored.readers && !readers && isSameObject(stored.parent, parent ?? null);
    if (problem instanceof AccessUnknown && stillInherits) return change({ addedReaders });
    // The old list goes, so that nothing can bring it back.
    return change({ closed: 'problem', readers: hasReaderList(this.tree, stored) ? [] : null, addedReaders: null });
  }

  /** An event of a row that was set aside waits for the row, since another object may have had its id. */
  private holdIfExposed(plan: Plan): void {
    const index = plan.operations.findIndex(
      (one) => one.op === 'raise' && !one.readers && !this.tree.get(one) && this.setAside.rows.has(objectKey(one)),
    );
    if (index < 0) return;
    const message = 'The row of this object was set aside, so its readers are not known. The event waits for the row.';
    const problem = faultyFields(409, 'row_set_aside', [{ path: pathOf(index, 'objectId'), message }]);
    this.refuse(plan, problem, whenStored(plan.operations[index]!));
  }

  private hasProblem(ref: ObjectRef): boolean {
    return accessTo(this.tree, ref)?.closedAt?.closed === 'problem';
  }

  private noteChange(ref: ObjectRef, old: ObjectNode | undefined): void {
    if (this.setAside.conditions.size === 0) return;
    const now = this.tree.get(ref);
    const hasLeft = old?.parent && !isSameObject(old.parent, now?.parent ?? null);
    const conditions = hasLeft ? [whenChildLeaves(old.parent!), WHEN_ANY_MOVES] : now && !old ? [whenStored(ref)] : [];
    for (const condition of conditions) if (this.setAside.conditions.has(condition)) this.met.add(condition);
  }
}

/** The condition that ends a refusal, if there is one. */
function cure(problem: Problem, { entry: { row }, operations }: Plan): string | undefined {
  const { code, extras } = problem;
  const path = extras.errors?.[0]?.path;
  if (problem instanceof AccessUnknown) {
    if (code === 'unknown_object') return whenStored(problem.object);
    // Not the closed ancestor, since the object may yet move out from under it.
    const operation = operations.find((_, index) => path === pathOf(index))!;
    return whenOpen(operation.parent ?? operation);
  }
  if (!row) return undefined;
  if (code === 'has_children') return whenChildLeaves(row);
  if (code === 'cycle') return WHEN_ANY_MOVES;
  return path === pathOf(0, 'parent') && row.parent ? whenStored(row.parent) : undefined;
}
