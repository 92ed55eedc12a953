/* SQL for a row of `audit_entries` without the users and objects that are being erased. That something was done, and when, stays. */
import { ERASED, isErasedObject, isErasedUser } from '../../platform/erasure/erasures.js';

const EARLIER = 'at <= erased_at';

/** The target of any other entry is a name or a number that only happens to equal a user's id. */
export const IS_ABOUT_USER = `action ~ '^((user|member|key|subscription|mute)[.]|webhook[.]disabled)'`;

const ACTOR = isErasedUser('actor', EARLIER);
const TARGET = `(${IS_ABOUT_USER} AND ${isErasedUser('target', EARLIER)})`;
const DETAILS = `(${TARGET} OR ${isErasedUser(`details->>'userId'`, EARLIER)}
  OR ${isErasedObject(`details->>'type'`, `details->>'objectId'`, EARLIER)})`;

export const NAMES_ERASED = `(${ACTOR} OR ${DETAILS})`;

export const SHOWN = {
  actor: `CASE WHEN ${ACTOR} THEN '${ERASED}' ELSE actor END`,
  target: `CASE WHEN ${TARGET} THEN '${ERASED}' ELSE target END`,
  details: `CASE WHEN ${DETAILS} THEN '{}' ELSE details END`,
};

/** The columns `actor`, `target` and `details`. */
export const WITHOUT_ERASED = `${SHOWN.actor} AS actor, ${SHOWN.target} AS target, ${SHOWN.details} AS details`;
