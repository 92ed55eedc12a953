import { ProblemView } from '../../api/problem.view.js';
import { anyJson, boolean, instant, integer, jsonObject, listOf, number, oneOf, text } from '../../api/schema/kinds.js';
import { Nullable, Optional, Property, shape, View } from '../../api/schema/shape.js';
import { checkStorableJson } from '../../api/schema/storable.js';
import { parseJsonBody } from '../../api/http/json-body.js';
import type { Json } from '../../platform/json.js';
import type { RejectedItem } from './intake/rejected-item.entity.js';

const KINDS = ['postgres', 'nats'] as const;
const STATUSES = ['reading', 'unattended', 'away'] as const;

@View('Source', 'A place from which Tidings fetches operations.')
export class SourceView {
  @Property(text(), 'Its name in TIDINGS_SOURCES.')
  name!: string;

  @Property(oneOf('SourceKind', KINDS), 'A PostgreSQL outbox, or a NATS JetStream stream.')
  kind!: (typeof KINDS)[number];

  @Property(oneOf('SourceStatus', STATUSES), '`unattended`: no worker is reading it. `away`: it cannot be read.')
  status!: (typeof STATUSES)[number];

  @Nullable(text(), 'Why it is away, and what to do about it.')
  error!: string | null;

  @Nullable(instant, 'Since when it is away. Null until a worker has failed to read it.')
  awaySince!: Date | null;

  @Property(listOf(text()), 'What needs mending although it can be read, such as a captured column that is gone.')
  warnings!: string[];

  @Nullable(integer(), 'How many items wait in it. Null where it cannot be asked.')
  pending!: number | null;

  @Nullable(number, 'How long the oldest of them has waited.')
  oldestAgeSeconds!: number | null;

  @Property(integer(), 'How many of its items are set aside.')
  rejected!: number;
}

@View('RejectedItem', 'An item of a source that was set aside.')
export class RejectedItemView {
  @Property(text(), 'The id to retry or drop it by.')
  id!: string;

  @Nullable(anyJson, 'What the source held: JSON, or else text.')
  payload!: Json;

  @Nullable(jsonObject, "A message's CloudEvents headers.")
  headers!: Record<string, string> | null;

  @Property(shape(ProblemView), 'Why it was refused.')
  problem!: ProblemView;

  @Property(boolean, 'It waits, such as for its parent or for its table to be mended, and is then published by itself.')
  waiting!: boolean;

  @Optional(text(), 'Where tenants are on: the one that it names, if any.')
  tenant?: string;

  @Property(instant, 'When it was last refused.')
  rejectedAt!: Date;
}

@View('ItemRetryResult', 'The outcome of trying a rejected item again.')
export class ItemRetryView {
  @Property(boolean, 'If false, the item stays set aside.')
  published!: boolean;

  @Nullable(shape(ProblemView), 'Why it was refused again.')
  problem!: ProblemView | null;
}

export function presentRejected(item: RejectedItem, hasTenants: boolean): RejectedItemView {
  const { id, payload, headers, problem, awaits, rejectedAt } = item;
  const tenant = (hasTenants && item.tenant) || undefined;
  return { id, payload: jsonOrText(payload), headers, problem, waiting: awaits !== null, tenant, rejectedAt };
}

function jsonOrText(payload: Buffer): Json {
  try {
    const json = parseJsonBody(payload);
    return json === undefined || checkStorableJson(json) ? payload.toString() : json;
  } catch {
    return payload.toString();
  }
}
