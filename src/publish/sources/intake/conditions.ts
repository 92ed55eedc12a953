/* What an item that is set aside can wait for. A condition is JSON, so that SQL can read the object's name out of it. */
import type { ObjectRef } from '../../../catalog/objects/object-ref.js';

export const whenStored = ({ type, objectId }: ObjectRef): string => JSON.stringify(['stored', type, objectId]);
export const whenChildLeaves = ({ type, objectId }: ObjectRef): string => JSON.stringify(['childless', type, objectId]);
/** Neither the object nor the ancestor that gives it its readers is closed for a problem any more. */
export const whenOpen = ({ type, objectId }: ObjectRef): string => JSON.stringify(['open', type, objectId]);
/** The type's table has its columns again. */
export const whenMended = (type: string): string => JSON.stringify(['mended', type]);
/** A link of the object is added or removed. */
export const whenLinksChange = ({ type, objectId }: ObjectRef): string => JSON.stringify(['links', type, objectId]);
export const WHEN_TENANTS_ARE_ON = JSON.stringify(['tenants']);
export const WHEN_TENANT_EXISTS = JSON.stringify(['tenant']);
export const WHEN_ANY_MOVES = JSON.stringify(['moved']);

/** What every `whenOpen` begins with. Reopening one object can meet those of all that lie under it. */
export const ANY_OPEN = '["open",';

const TYPE = `awaits::json->>1`;
const OBJECT_ID = `awaits::json->>2`;

/** SQL that tells whether the condition in `awaits` holds, where the stored objects show that. `$3` is whether tenants are on. */
export const IS_MET = `CASE awaits::json->>0
  WHEN 'tenants' THEN $3::bool
  WHEN 'stored' THEN (SELECT true FROM objects WHERE tenant_key = $tenant AND type = ${TYPE} AND object_id = ${OBJECT_ID})
  WHEN 'childless' THEN (SELECT true FROM objects WHERE tenant_key = $tenant AND parent_type = ${TYPE} AND parent_id = ${OBJECT_ID} LIMIT 1) IS NULL
  WHEN 'open' THEN NOT EXISTS (
    WITH RECURSIVE line AS (
      SELECT parent_type, parent_id, closed, readers IS NULL AS inherits FROM objects WHERE tenant_key = $tenant AND type = ${TYPE} AND object_id = ${OBJECT_ID}
      UNION
      SELECT above.parent_type, above.parent_id, above.closed, above.readers IS NULL
      FROM line JOIN objects above ON (above.type, above.object_id) = (line.parent_type, line.parent_id)
      WHERE tenant_key = $tenant AND line.inherits AND line.closed IS NULL
    ) SELECT FROM line WHERE closed = 'problem')
END`;
