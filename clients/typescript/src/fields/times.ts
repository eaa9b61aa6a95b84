/** Reads a time as Postgres or RFC 3339 writes it, and keeps the microseconds that a `Date` would lose. */

const DAY = String.raw`(?<year>\d{4,5})-(?<month>\d\d)-(?<day>\d\d)`;
const CLOCK = String.raw`(?<hour>[01]\d|2[0-3]):(?<minute>[0-5]\d):(?<second>[0-5]\d)(?<fraction>\.\d{1,6})?`;
const ZONE = String.raw`Z|(?<sign>[+-])(?<offset>\d\d(:\d\d){0,2})`;
// Near the ends of the range, the session's time zone can push a time into 1 BC or the year 10000.
const TIME = new RegExp(`^${DAY}[T ]${CLOCK}(${ZONE})?(?<era> BC)?$`);

/** RFC 3339 in UTC, or `undefined` if it is no time in the years 1 to 9999. A time with no zone is in UTC already. */
export function toUtc(written: string): string | undefined {
  const parts = TIME.exec(written)?.groups;
  if (!parts) return undefined;
  const year = parts.era ? 1 - Number(parts.year) : Number(parts.year);
  const month = Number(parts.month) - 1;
  const time = new Date(0);
  time.setUTCFullYear(year, month, Number(parts.day));
  if (time.getUTCMonth() !== month) return undefined;

  const [hours = 0, minutes = 0, seconds = 0] = parts.offset?.split(":").map(Number) ?? [];
  const offset = (parts.sign === "-" ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds);
  time.setUTCHours(Number(parts.hour), Number(parts.minute), Number(parts.second) - offset);
  if (time.getUTCFullYear() < 1 || time.getUTCFullYear() > 9999) return undefined;
  return `${time.toISOString().slice(0, 19)}${parts.fraction ?? ""}Z`;
}
