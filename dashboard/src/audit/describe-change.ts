import type { Schemas } from '../api/tidings.ts';
import { capitalized, counted, formatValue } from '../ui/format.ts';

type Details = Schemas['AuditEntry']['details'];

/** What each action did. `{}` stands for its target. */
export const DEEDS: Record<string, string> = {
  'user.created': 'Created the user {}',
  'user.updated': 'Changed the user {}',
  'user.deleted': 'Deleted the user {}',
  'user.erased': 'Erased a user',
  'user.password_reset': 'Reset the password of {}',
  'user.preferences_changed': 'Changed the preferences of {}',
  'member.added': 'Made {} a member',
  'member.removed': 'Ended the membership of {}',
  'key.created': 'Made an API key for {}',
  'key.revoked': 'Revoked an API key of {}',
  'device.added': 'Added a device of {}',
  'device.removed': 'Removed a device of {}',
  'subscription.created': 'Subscribed {}',
  'subscription.updated': 'Changed a subscription of {}',
  'subscription.deleted': 'Unsubscribed {}',
  'mute.created': 'Muted an object for {}',
  'mute.deleted': 'Unmuted an object for {}',
  'shared_subscription.created': 'Made the shared subscription {}',
  'shared_subscription.updated': 'Changed the shared subscription {}',
  'shared_subscription.deleted': 'Deleted the shared subscription {}',
  'timer.created': 'Made the timer {}',
  'timer.updated': 'Changed the timer {}',
  'timer.deleted': 'Deleted the timer {}',
  'rule.created': 'Made the rule {}',
  'rule.deleted': 'Deleted the rule {}',
  'tenant.created': 'Created the tenant {}',
  'tenant.updated': 'Changed the tenant {}',
  'tenant.deleted': 'Deleted the tenant {}',
  'tenants.turned_on': 'Turned tenants on',
  'object.erased': 'Erased an object',
  'address.set_aside': 'Set the address {} aside',
  'address.cleared': 'Cleared the address {}',
  'address.complained': 'Stopped mail to {} after a complaint',
  'mail.confirmation_asked': 'Was asked by Amazon SNS to confirm',
  'webhook.rotated': 'Rotated the webhook secret of subscription {}',
  'webhook.disabled': 'Disabled a webhook of {}',
  'source.retried': 'Retried an item of the source {}',
  'source.dropped': 'Dropped an item of the source {}',
  'deliveries.retried': 'Retried deliveries',
  'deliveries.replayed': 'Replayed webhook calls',
  'definitions.loaded': 'Loaded the definitions',
  'database.restored': 'Restored the database',
};

/** The details whose names are not words for them. */
const PHRASES: Record<string, (value: unknown) => string> = {
  active: (value) => (value ? 'Activated' : 'Deactivated'),
  password: (value) => `Password ${formatValue(value)}`,
  published: (value) => (value ? 'It was published' : 'It was refused again'),
  changed: (value) => (value ? 'They had changed' : 'They had not changed'),
  fields: (value) => `Changed: ${inWords([value].flat().map((name) => wordsOf(formatValue(name))))}`,
  count: (value) => counted(Number(value), 'delivery', 'deliveries'),
  exactTo: (value) => (value ? 'To that address or URL alone' : ''),
  by: (value) => `By a token from ${formatValue(value)}`,
  raise: (value) => `Raises ${formatValue(value)}`,
  filters: (value) => (value as Schemas['Filter'][]).map(describeFilter).join(' · '),
  idempotencyKey: () => '',
};

export function describeDeed({ action, target }: Schemas['AuditEntry']): string {
  return DEEDS[action]?.replace('{}', () => target) ?? `${action} ${target}`;
}

/** The object that an entry is about, if any. */
export function objectOf({ details: { type, objectId } }: Schemas['AuditEntry']): Schemas['ObjectRef'] | undefined {
  return typeof type === 'string' && typeof objectId === 'string' ? { type, objectId } : undefined;
}

/** Such as `Name set to Ann Lee`. */
export function describeDetails({ action, details }: Schemas['AuditEntry'], objectName?: string): string[] {
  // Only these record nothing but the new values of what changed.
  const areNew = action === 'user.updated' || action === 'tenant.updated';
  const { type, objectId, event, ...others } = details;
  const phrases = Object.entries(others).map(([name, value]) => {
    if (Object.hasOwn(PHRASES, name)) return PHRASES[name]!(value);
    const label = capitalized(wordsOf(name));
    if (value === null) return areNew ? `${label} removed` : '';
    return areNew ? `${label} set to ${inWords(value)}` : `${label}: ${inWords(value)}`;
  });
  return [describeSubject({ type, objectId: objectName ?? objectId, event }, action), ...phrases].filter(Boolean);
}

function describeFilter({ category, condition, name, value }: Schemas['Filter']): string {
  return `If ${category === 'ON_EVENT' ? 'the data' : 'the object'} meets ${condition ?? `${name} = ${formatValue(value)}`}`;
}

function describeSubject({ type, objectId, event }: Details, action: string): string {
  if (typeof type !== 'string') return '';
  const object = objectId ? `${type} ${formatValue(objectId)}` : action === 'object.erased' ? type : `any ${type}`;
  return event ? `${event === '*' ? 'Any event' : formatValue(event)} on ${object}` : capitalized(object);
}

/** `timeZone` as "time zone". */
function wordsOf(name: string): string {
  return name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

function inWords(value: unknown): string {
  if (Array.isArray(value)) return value.map(inWords).join(', ') || 'none';
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (typeof value !== 'object') return formatValue(value);
  const members = Object.entries(value ?? {}).map(([name, member]) => `${wordsOf(name)} ${inWords(member)}`);
  return members.join(', ') || 'none';
}
