const DATE = String.raw`(\d{4})-(\d\d)-(\d\d)`;
const TIME = String.raw`([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?`;
const OFFSET = String.raw`Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?`;
const INSTANT = new RegExp(`^${DATE}(?:T${TIME}(?:${OFFSET})?)?$`, 'i');

/**
 * An ISO 8601 date or date-time as epoch milliseconds; UTC where it has no offset.
 * Date.parse would accept 30 February, and read a time with no offset in the machine's zone.
 */
export function parseInstant(text: string): number | undefined {
  const parts = INSTANT.exec(text);
  if (!parts) return undefined;
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = '', sign, zoneHour = 0, zoneMinute = 0] =
    parts;

  const date = new Date(0);
  date.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (date.getUTCMonth() !== Number(month) - 1) return undefined;

  const offsetMinutes = (sign === '-' ? -1 : 1) * (Number(zoneHour) * 60 + Number(zoneMinute));
  const milliseconds = Number(fraction.slice(0, 3).padEnd(3, '0'));
  return date.setUTCHours(Number(hour), Number(minute) - offsetMinutes, Number(second), milliseconds);
}
