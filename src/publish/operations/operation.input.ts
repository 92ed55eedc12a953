import { ApiProperty } from '@nestjs/swagger';
import { boolean, identifier, jsonObject, listOf, oneOf, text } from '../../api/schema/kinds.js';
import { Clearable, Input, Optional, Property, shape, View } from '../../api/schema/shape.js';
import { ObjectRef } from '../../catalog/objects/object-ref.js';
import { readerList } from '../../catalog/objects/reader-lists.js';
import type { JsonObject } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';

export const OPERATION_KINDS = ['create', 'update', 'delete', 'raise', 'withdraw', 'put'] as const;
export type OperationKind = (typeof OPERATION_KINDS)[number];

@View('Operation', 'One step of a save.')
@Input('OperationInput', 'One step of a save.')
export class OperationInput {
  @Property(oneOf('OperationKind', OPERATION_KINDS), 'What to do.')
  op!: OperationKind;

  @Property(text(), 'The type of the object.')
  type!: string;

  @Optional(identifier, 'The id of the object. `create` makes one where none is given.')
  objectId?: string;

  @Optional(text(), 'For `raise` and `withdraw`: the name of the event.')
  event?: string;

  @Optional(
    identifier,
    'For `raise` and `withdraw`: names the event among those of that name on that object. A `raise` with a key that was used amends the earlier event.',
  )
  key?: string;

  @Optional(jsonObject, "For `raise`: the values of the event's stream.")
  data?: JsonObject;

  @Optional(
    jsonObject,
    '`update` merges these, and null removes one; `put` replaces them all. With `raise` they lie over the stored ones for this event only.',
  )
  attributes?: JsonObject;

  @Clearable(shape(ObjectRef), 'The stored object that it lies under. In an `update` or `put`, null takes it out.')
  parent?: ObjectRef | null;

  @Clearable(
    readerList,
    'Who alone may hear of it, as `user:<id>` or `group:<name>`. In an `update` or `put`, null removes it. In a `raise` on an object that is not stored, null lets everyone hear.',
  )
  readers?: string[] | null;

  @Optional(identifier, 'Who did it, if not the caller. For services and admins.')
  actor?: string;

  @Optional(boolean, 'For `put` and `delete`: change the object and publish nothing. For services and admins.')
  silent?: boolean;

  @Optional(
    boolean,
    'For `delete`: also remove all its events, inbox entries and deliveries, and publish nothing. The object need not be stored. For services and admins.',
  )
  erase?: boolean;
}

export const operationList = listOf(shape(OperationInput), { max: LIMITS.operationsPerSave, splittable: true });

@Input('OperationsInput', 'Operations, in order.')
export class OperationsInput {
  // Without an example the reference offers to send all fields at once, which no operation takes.
  @ApiProperty({ example: [{ op: 'create', type: 'Document', attributes: { name: 'Wing spar' } }] })
  @Property(operationList, 'The operations.')
  operations!: OperationInput[];
}
