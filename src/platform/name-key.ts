/** Stands for a user or an object whose name a message shows. A user has the empty type, and no type has a line break. */
export function nameKey({ type, objectId }: { type: string; objectId: string }): string {
  return `${type}\n${objectId}`;
}

/** SQL for the `nameKey` of what a row of `erasures` covers. */
export const ERASED_NAME_KEY = `(erasures.type || chr(10) || erasures.object_id)`;

/** SQL for whether an array of such keys has a user who no longer exists. */
export function namesDeletedUser(keys: string): string {
  return `EXISTS (SELECT FROM unnest(${keys}) name_key
    WHERE starts_with(name_key, chr(10)) AND NOT EXISTS (SELECT FROM users WHERE users.id = substr(name_key, 2)))`;
}
