const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );
const TIME_OF_DAY = /[T ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M|Z|[-+]\d\d:?\d\d)?$/i;

/** YYYY-MM-DD, or null if the calendar has no such day. */
export function isoDate(year: number, month: number, day: number): string | null {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] ?? 0;
  if (!(year >= 1 && year <= 9999 && day >= 1 && day <= days)) return null;
  const pad = (value: number, digits: number): string => String(value).padStart(digits, '0');
  return `${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}`;
}

/** What a date means where the day is written first, and where the month is. */
export interface DateReadings {
  dayFirst: string | null;
  monthFirst: string | null;
}

function monthNumber(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** Reads a date as people and spreadsheets write it. Both readings are null if it is none. */
export function readDate(written: string): DateReadings {
  const text = written.replace(TIME_OF_DAY, '').trim();
  const either = (date: string | null): DateReadings => ({ dayFirst: date, monthFirst: date });
  const parts = (/^(\d{4})(\d\d)(\d\d)$/.exec(text)?.slice(1) ?? text.split(/[-/., ]+/)).map(
    (part) => part.replace(/(?<=\d)(st|nd|rd|th)$/, ''),
  );
  const [first = '', second = '', third = ''] = parts;
  if (parts.length !== 3 || !parts.every((part) => /^(\d+|[a-z]{3,})$/i.test(part))) {
    return either(null);
  }
  const isName = (part: string): boolean => Number.isNaN(Number(part));
  const month = isName(second) ? monthNumber(second) : Number(second);
  if (/^\d{4}$/.test(first)) return either(isoDate(Number(first), month, Number(third)));
  if (third.length !== 2 && third.length !== 4) return either(null);
  const year = Number(third) + (third.length === 2 ? 2000 : 0);
  if (isName(first)) return either(isoDate(year, monthNumber(first), Number(second)));
  const dayFirst = isoDate(year, month, Number(first));
  // Nobody who separates with full stops puts the month first.
  if (isName(second) || text.includes('.')) return either(dayFirst);
  // 21-03-04 could also start with its year.
  if (third.length === 2 && text.includes('-')) return either(null);
  return { dayFirst, monthFirst: isoDate(year, Number(first), Number(second)) };
}
