import type { Json } from '../../../platform/json.js';

/** One read gives no further item once it has this many, or this many bytes. */
export const BATCH = { items: 1000, bytes: 4 * 1024 * 1024 };

/** In the payload of a captured row that is too long to read, this stands for what is left out. JSON never holds it. */
export const GAP = '\u0001';

/** What a captured row may be: an object, a user, a tenant, a part of an object or of a membership, or an event. */
export const ROW_KINDS = ['row', 'user', 'tenant', 'link', 'member', 'event'] as const;
export type RowKind = (typeof ROW_KINDS)[number];

/** A transaction is published in this order, since each may depend on those before. All other kinds follow. */
const STAGES = ['tenant', 'user', 'member'] as const;
export type Stage = (typeof STAGES)[number] | 'objects';

export const stageOf = ({ kind }: Pick<Item, 'kind'>): Stage => STAGES.find((stage) => stage === kind) ?? 'objects';
export const placeOfStage = (item: Item): number => [...STAGES, 'objects'].indexOf(stageOf(item));

/** What is published or set aside as a whole. */
export interface Item {
  /** A list of operations, a captured row, the start of a table's load, word of a change that was missed, or a message. */
  kind: 'operations' | RowKind | 'load' | 'fault' | 'message';
  payload: Buffer;
  /** Those of a message's headers that belong to a CloudEvent, by lower-case name. */
  headers: Record<string, string> | null;
  actor: string | null;
  /** The id of the tenant that it names. Empty for a row whose column of the tenant is. */
  tenant: string | null;
  /** When the source took the item, in epoch milliseconds. */
  raisedAt: number;
  /** The same for the items of one transaction of the application. A read gives them together: by stage, and then by tenant. */
  transaction?: string;
  /** A later read gives more of the transaction. */
  continues?: boolean;
}

/** Names what one capture gives to one type. */
export interface CaptureKey {
  /** Empty for users, tenants and members. */
  type: string;
  /** Empty for the table of the type's own rows, and for the first table of users. */
  capture: string;
}

/** The payload of a `load` item. */
export interface Load extends CaptureKey {
  kind: RowKind;
  /** The load saw every row. */
  isWhole: boolean;
  /** The table was captured like this before. */
  isRepeat: boolean;
  /** The capture has ended, so the load has no rows. */
  isLast?: boolean;
  namesTenants: boolean;
  lists: string[];
  /** Its rows make members. */
  joins?: boolean;
  /** The captured types whose objects lie under this type's. */
  typesBelow?: string[];
}

export const readLoad = ({ payload }: { payload: Buffer | string }): Load => JSON.parse(payload.toString()) as Load;

/** The payload of a `fault` item. */
export interface Fault extends CaptureKey {
  message: string;
}

/** By the name of a value, `User` or the type that it names. */
type Referents = Record<string, string>;

/** A captured table, as it is now. A table of members is also listed for each type whose readers depend on it. */
export interface Capture extends CaptureKey {
  guards: boolean;
  namesTenants: boolean;
  /** For links: the attributes that they give. */
  lists: string[];
  /** Who may read the type's objects, or who is a member, is not known without it. */
  isNeeded: boolean;
  /** Names a column that is missing, if the table is needed. */
  problem: string | null;
  refers: { attributes?: Referents; events?: Record<string, Referents> } | null;
}

/** What a read saw of the application's database, at the same moment as its items. */
export interface Survey {
  captures: Capture[];
  /** The read left no item behind. */
  isAtEnd: boolean;
}

export interface Backlog {
  pending: number;
  oldestAgeSeconds: number | null;
  /** What needs mending, although the source can be read. */
  warnings?: string[];
}

/** A place from which Tidings fetches operations. Its methods fail with a `SourceError`. */
export interface Source {
  /** Starts after a position that an earlier reading gave, or at the beginning for null. `ahead` has the tenants' own. */
  open(position: Json, ahead: Json[]): Promise<Reading>;
  measure(): Promise<Backlog>;
  /** Returns a test of whether all that the source holds now has been acknowledged. */
  mark(): Promise<() => Promise<boolean>>;
  close(): Promise<void>;
}

/**
 * One worker's turn at a source. Exactly once rests on this order: the position of a tenant's items is stored in the
 * transaction that publishes them, the position after a batch once all its tenants are done, and only then is the batch
 * acknowledged. An item within one of these positions is not given again, or else `covers` tells it.
 */
export interface Reading<Given extends Item = Item> {
  /** The items after those already given, in order. Where there are none it waits a moment, and may give none. */
  read(): Promise<Given[]>;
  /** That of the last read, if it made one. */
  readonly survey?: Survey;
  positionAfter(item: Given): Json;
  /** The position of one tenant's items from the start of a batch. */
  positionOf(items: Given[]): Json;
  covers(tenantPosition: Json, item: Given): boolean;
  /** Lets the source forget this item and all before it. It may run while a read is under way. */
  acknowledge(item: Given): Promise<void>;
}

/** The source is away or set up wrongly. The message names the cause and the mend, and holds no password. */
export class SourceError extends Error {}
