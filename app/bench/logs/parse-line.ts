// Reads the columns of a decoded line from its prefix and its `■key♦` fields.
import { indexOfFields, splitFields } from '../../firmware/tokens/log-fields.ts';
import { readAnsi } from './ansi.ts';
import { blankRow, levelNamed, type Clock, type LogRow } from './row.ts';

/** Columns are looked for in this many characters, which also bounds the patterns' work. */
const MAX_PREFIX_CHARACTERS = 300;

const DATE = String.raw`(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)|\d\d?[-/.]\d\d?(?:[-/.]\d{2,4})?,?|[A-Z][a-z]{2} +\d\d?`;
const TIME_OF_DAY = String.raw`(\d{1,4}):(\d\d):(\d\d)(?:[.,:](\d+)(?:,(\d{3}))?)?(?: ([AP])M)?(?:Z|[+-]\d\d:?\d\d)?`;
const CLOCK_TIME = new RegExp(
  String.raw`\[?((?:(?:${DATE})[T ])?${TIME_OF_DAY})(?:\]|:?(?=\s|$))(?: ->)?`,
  'y',
);
const BRACKETED_COUNT = /\[ *(\d+\.\d+|\d{3,}|(?<= )\d+) ?(m?s)?\]/y;
const BARE_COUNT = /(\d+(?:\.\d+)?)(m?s)?:?(?=\s)/y;
const LEVEL =
  /[[<] ?([A-Za-z]{1,11}) {0,4}[\]>]:?|([A-Za-z]{3,11}|[EWID]):(?=\s)|([A-Z]{3,8})(?=\s|$)/y;
const ESP_IDF = /([EWIDV]) \(([\d:.]+)\) ([^\s:]+):/y;
const LOGCAT = /([EWIDVF])\/([\w.-]+) *(?:\( *(\d+)\))?:/y;
const PLACE = /[[(]?([\w./\\-]+\.(?:c|cc|cpp|cxx|h|hpp|rs|S|py|ino)): ?(\d+)[\])]?:?(?=\s|$)/y;
const BRACKETED_NAME = /\[ *([A-Za-z_][\w./:-]{0,39}) *\]:?/y;
const MODULE = /([A-Za-z_][\w./-]{0,39}):(?= )|([A-Z][A-Z\d_]{1,23})(?= {2})/y;
const SEPARATOR = /[ \t]*(?:[|-] +)?/y;

function setTime(row: LogRow, text: string, time: number, clock: Clock): void {
  if (row.time !== null) return;
  row.timeText = text;
  row.time = time;
  row.clock = clock;
}

/** A date that does not begin with its year is ambiguous, so it is shown but not counted. */
function setClockTime(row: LogRow, match: RegExpExecArray): void {
  const [, text, year, month, day, hours, minutes, seconds, fraction, micros = '', half] = match;
  const midnight = year ? Date.UTC(Number(year), Number(month) - 1, Number(day)) / 1000 : 0;
  const hour = half ? (Number(hours) % 12) + (half === 'P' ? 12 : 0) : Number(hours);
  const second = Number(`${seconds}.${fraction ?? 0}${micros}`);
  setTime(row, text!, midnight + hour * 3600 + Number(minutes) * 60 + second, 'wall');
}

function setCount(row: LogRow, digits: string, unit = ''): void {
  const isTicks = unit === '' && !digits.includes('.');
  const time = Number(digits) / (unit === 'ms' ? 1000 : 1);
  setTime(row, digits + unit, time, isTicks ? 'ticks' : 'uptime');
}

class PrefixReader {
  /** Where the last column ends, with the blanks after it. */
  at = 0;

  constructor(
    private readonly text: string,
    private readonly row: LogRow,
  ) {}

  read(): void {
    const { row } = this;
    while (this.readTime() || (row.level === 0 && this.readLevel()));
    // Without a time or a level, `word:` is as likely the start of a sentence.
    if (this.at > 0) while (this.readPlace() || this.readName());
  }

  private peek(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text);
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    const match = this.peek(pattern);
    if (match) this.skip(match);
    return match;
  }

  private skip(match: RegExpExecArray): void {
    SEPARATOR.lastIndex = this.at + match[0].length;
    SEPARATOR.test(this.text);
    this.at = SEPARATOR.lastIndex;
  }

  /** A second time, such as the device's after a terminal's, is passed over. */
  private readTime(): boolean {
    const { row, at } = this;
    const clockTime = this.take(CLOCK_TIME);
    if (clockTime) setClockTime(row, clockTime);
    const count = clockTime ? null : this.take(BRACKETED_COUNT);
    if (count) setCount(row, count[1]!, count[2]);
    if (clockTime || count) return true;
    const bare = row.level === 0 && this.take(BARE_COUNT);
    if (bare && this.readLevel()) setCount(row, bare[1]!, bare[2]);
    else this.at = at;
    return this.at > at;
  }

  private readLevel(): boolean {
    const { row } = this;
    const word = this.peek(LEVEL);
    row.level = word ? levelNamed(word[1] ?? word[2] ?? word[3]!) : 0;
    if (word && row.level > 0) this.skip(word);
    if (word) return row.level > 0;
    const esp = this.take(ESP_IDF);
    const logcat = esp ? null : this.take(LOGCAT);
    if (esp) {
      CLOCK_TIME.lastIndex = 0;
      const clockTime = CLOCK_TIME.exec(esp[2]!);
      if (clockTime) setClockTime(row, clockTime);
      else if (/^\d+$/.test(esp[2]!)) setTime(row, esp[2]!, Number(esp[2]) / 1000, 'uptime');
      row.module = esp[3]!;
    } else if (logcat) [row.module, row.thread] = [logcat[2]!, logcat[3] ?? ''];
    row.level = levelNamed((esp ?? logcat)?.[1] ?? '');
    return row.level > 0;
  }

  private readPlace(): boolean {
    const place = this.row.file === '' && this.take(PLACE);
    if (place) [this.row.file, this.row.line] = [place[1]!, Number(place[2])];
    return !!place;
  }

  /** `[module]`, `[module] [thread]`, `[thread] module:` or `module:`. */
  private readName(): boolean {
    const { row } = this;
    if (row.module !== '') return false;
    const first = this.take(BRACKETED_NAME)?.[1];
    if (first && row.level === 0) this.readLevel();
    const second = first && this.take(BRACKETED_NAME)?.[1];
    const bare = !second && row.level > 0 && this.take(MODULE);
    if (bare) [row.module, row.thread] = [bare[1] ?? bare[2]!, first ?? ''];
    else if (first) [row.module, row.thread] = [first, second ?? ''];
    return row.module !== '';
  }
}

/**
 * Moves a message's `■key♦` fields to their columns. Those that have none follow the message, and
 * text before the first of them, such as a shell's prompt, stays before it.
 */
export function applyFields(row: LogRow): void {
  const start = indexOfFields(row.message);
  if (start < 0) return;
  const fields = row.message.slice(start);
  const { message, module, file, others } = splitFields(fields);
  const place = /^(.*):(\d+)$/.exec(file.trim());
  const lead = row.message.slice(0, start).replace(/\S$/, '$& ');
  row.message = lead + (message === fields ? '' : message);
  row.module ||= module.trim();
  row.file ||= place?.[1] ?? file.trim();
  row.line ||= Number(place?.[2] ?? 0);
  for (const [key, padded] of Object.entries(others)) {
    const value = padded.trim();
    const level = key !== 'level' ? 0 : /^[1-57]$/.test(value) ? Number(value) : levelNamed(value);
    if (level > 0) row.level ||= level;
    else if (key === 'thread') row.thread ||= value;
    else if (key === 'line' && /^\d+$/.test(value)) row.line ||= Number(value);
    else if (/^time(stamp)?$/.test(key) && /^\d+(\.\d+)?$/.test(value)) setCount(row, value);
    else row.message += ` ${key}=${value}`;
  }
}

export function parseLine(decoded: string): LogRow {
  const { plain, styles } = readAnsi(decoded);
  const row = blankRow('log', plain);
  row.text = plain;
  const prefix = new PrefixReader(plain.slice(0, MAX_PREFIX_CHARACTERS), row);
  if (!plain.startsWith('■')) prefix.read();
  row.message = plain.slice(prefix.at);
  applyFields(row);
  if (styles.length > 0) {
    const offset = Math.max(prefix.at, plain.indexOf(row.message, prefix.at));
    row.styles = styles.map((run) => ({ ...run, start: Math.max(0, run.start - offset) }));
  }
  return row;
}
