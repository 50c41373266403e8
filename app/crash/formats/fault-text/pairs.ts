// Finds the registers in a line, whatever stands between their names and values.
import { RANK, spellingOf, type Spelling } from './register-names.ts';
import { lettersOf } from './rows.ts';

export interface PrintedValue {
  /** As printed, without `0x` or `h`. A decimal number may have a minus sign. */
  digits: string;
  /** Undefined if the value alone does not tell. */
  radix: 10 | 16 | undefined;
  /** Whether it has `0x` or `h`. */
  hasMark?: boolean;
  endsLine: boolean;
}

export interface Pair extends Spelling, PrintedValue {
  /** The letters before the first register of its line, by which another task's lines stand out. */
  prefix: string;
}

const LONG_NAMES: [RegExp, string][] = [
  // A full-width colon, an arrow, or the line between a table's cells.
  [/[：＝→│┃║]/g, ':'],
  // `0x%p` doubles the mark, `0x%8x` pads behind it, and some leave no gap before it.
  [/0x(?:0x| {1,7}(?=[\da-f]{1,7}\b(?! ?[:=])))/gi, '0x'],
  [/\b(pc|lr|[mp]?sp|x?psr|[chbu]fsr|[bm]m?far|ra|mepc|mcause|mtval)(?=0x[\da-f])/gi, '$1 '],
  [/\b((?:0x)?[\da-f]{4})'(?=[\da-f]{4}\b)/gi, '$1'],
  // In `sp[6] (PC)`, the first name only says where the value was.
  [/\b(?:sp|stack|frame)\[\d\d?\] ?(?=\(?(?:r\d|lr|pc|x?psr))/gi, ''],
  [/program[ _]?counter|faulting instruction(?: address)?/gi, 'pc'],
  [/link[ _]?reg(?:ister)?/gi, 'lr'],
  [/main[ _]stack[ _]pointer/gi, 'msp'],
  [/process[ _]stack[ _]pointer/gi, 'psp'],
  [/stack[ _]?(?:pointer|ptr)/gi, 'sp'],
  [/program[ _]status(?:[ _]register)?/gi, 'psr'],
  [/exc(?:eption)?[ -]return/gi, 'exc_return'],
  [/configurable fault status/gi, 'cfsr'],
  [/hard ?fault status(?= reg)/gi, 'hfsr'],
  [/bus ?fault (?:occurred )?address/gi, 'bfar'],
  [/mem(?:ory)? ?manage(?:ment)? fault (?:occurred )?address/gi, 'mmfar'],
  // The prefix lets a register that is given by its own name win.
  [/\b(?:fault|bad)[ _]addr(?:ess)?|trap value/gi, 'said_badaddr'],
  // Nordic's handler gives the pc only in its banner.
  [/hard ?fault (?:at(?: address)?|@)(?= 0x)/gi, 'banner_pc'],
  [/\bcalled from(?= 0x)/gi, 'said_lr'],
  [/\bret(?:urn)?_?addr\b/gi, 'return_address'],
  // The heading of a dump may be the only line with its address.
  [/\bstack(?: dump)? ?(?:@|at|from) ?(?=0x[\da-f]{8}:$)/gi, 'said_sp '],
  // GDB gives the bits of a floating-point register after its value.
  [/ \S{1,40}\s{1,24}\(raw (0x\w+)\)/g, ' $1'],
  [/\b([rxsa])\[ ?(\d\d?)\]/gi, '$1$2'],
  [/\b([rx]) {1,3}(\d\d?)(?= ?[:=])/gi, '$1$2'],
];

/** Other names for the register, and remarks: `/a1`, ` [R14]`, ` (/32)`, ` Address`. */
const REMARKS =
  /(?:\/\w{1,10}|\s{0,8}[([][^()[\]]{1,40}[)\]]|\)| (?:addr(?:ess)?|reg(?:ister)?|value|is|was|at|before|the|fault|exception|crash|trap)\b){0,5}/iy;
const VALUE =
  /([\s:=|>,"'([<)\]*.$#@-]{1,48})(0x)?([\da-f]{4}_[\da-f]{4}|[\da-f]{1,16})(h|ul?)?\b/iy;
const WORD = /\w+/g;

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** A few bare digits may as well be a word, a count or the next name, as in `pc: 12 items`. */
function isBareValue(digits: string, gap: string, rest: string): boolean {
  if (digits.length >= 8) return true;
  const isAssigned = /[:=|]/.test(gap);
  if (spellingOf(digits) && (!isAssigned || /^\s*[:=]|^\s+0x/.test(rest))) return false;
  if (/^(?:[.:-]\d|\s*%)/.test(rest) || (gap.includes(',') && !isAssigned)) return false;
  if (digits.length >= 5 && /\d/.test(digits)) return true;
  const next = /^ (\w+)(\s*[:=([])?/.exec(rest);
  return !next || next[2] !== undefined || spellingOf(next[1]!) !== undefined;
}

function valueAt(text: string, at: number): { value: PrintedValue; end: number } | undefined {
  const match = matchAt(VALUE, text, at);
  if (!match) return undefined;
  const [all, gap = '', prefix, spelled = '', suffix] = match;
  const digits = spelled.replace('_', '');
  const end = at + all.length;
  const isMarked = prefix !== undefined || /h/i.test(suffix ?? '');
  if (!isMarked && !isBareValue(digits, gap, text.slice(end, end + 24))) return undefined;
  const isNumber = !isMarked && /^(?:0|[1-9]\d*)$/.test(digits);
  const sign = isNumber && /[\s:=]-$/.test(gap) ? '-' : '';
  // JSON has no hex numbers.
  const isDecimal = isNumber && (sign !== '' || digits.length > 8 || /^["']\s*:\s*$/.test(gap));
  const radix = isDecimal && digits.length < 16 ? 10 : isNumber ? undefined : 16;
  return {
    value: { digits: sign + digits, radix, hasMark: isMarked, endsLine: end === text.length },
    end,
  };
}

/** The whole words of hex at the end of a text, such as a row of values under a row of names. */
export function trailingValues(text: string): PrintedValue[] {
  const cells = text.split(/[\s|,;:=]+/).filter((cell) => cell !== '');
  const first = cells.findLastIndex((cell) => !/^(?:0x)?[\da-f]{1,16}h?$/i.test(cell)) + 1;
  return cells.slice(first).map((cell, i) => ({
    digits: cell.replace(/^0x|h$/gi, ''),
    radix: 16,
    endsLine: first + i === cells.length - 1,
  }));
}

/** The names at the end of a line that has no values. */
export function trailingNames(text: string): Spelling[] {
  const cells = text.split(/[\s|,;:]+/).filter((cell) => cell !== '');
  const names: Spelling[] = [];
  for (const cell of cells.reverse()) {
    const spelling = spellingOf(/\w+/.exec(cell)?.[0] ?? '');
    if (!spelling) break;
    names.push(spelling);
  }
  return names.reverse();
}

/** Undefined unless each name has a value. Further values in front are the line's prefix. */
export function joinColumns(names: Spelling[], values: PrintedValue[]): Pair[] | undefined {
  if (names.length === 0 || values.length < names.length) return undefined;
  return values.slice(-names.length).map((value, i) => ({ ...names[i]!, ...value, prefix: '' }));
}

/** `r0-r3: 1 2 3 4`, `pc/lr/sp = 1/2/3`, and a row that names only its first register. */
function listedPairs(text: string): Pair[] | undefined {
  const [, left, right = ''] = /^(.*\w)\s*[:=]((?:[\s,/]{0,8}\b(?:0x)?[\da-f]+\b){2,32})$/i.exec(
    text,
  ) ?? [undefined];
  if (left === undefined) return undefined;
  const expanded = left.replace(/\b([rxast])(\d\d?) ?(?:-|\.\.) ?\1?(\d\d?)$/i, (_, kind, a, b) =>
    Array.from({ length: b - a + 1 }, (_, i) => `${kind}${Number(a) + i}`).join(' '),
  );
  const values = trailingValues(right.replaceAll('/', ' '));
  const start = values.length >= 4 ? /(?:^|: |\] )r(\d\d?)$/i.exec(expanded)?.[1] : undefined;
  const names = trailingNames(
    start ? values.map((_, i) => `r${Number(start) + i}`).join() : expanded.replaceAll('/', ' '),
  );
  return names.length === values.length ? joinColumns(names, values) : undefined;
}

export function findPairs(line: string): Pair[] {
  const text = LONG_NAMES.reduce((all, [long, short]) => all.replace(long, short), line);
  const listed = text.length < 400 && listedPairs(text);
  if (listed) return listed;
  const pairs: Pair[] = [];
  let previous = '';
  let prefix: string | undefined;
  for (let at = 0, word; (word = matchAt(WORD, text, at)); previous = word[0]) {
    at = word.index + word[0].length;
    const spelling = spellingOf(word[0]);
    if (!spelling) continue;
    const remarks = matchAt(REMARKS, text, at)![0];
    const found = valueAt(text, at + remarks.length) ?? (remarks ? valueAt(text, at) : undefined);
    if (!found) continue;
    const isStacked = /^(?:stacked|saved)$/i.test(previous) || /stacked/i.test(remarks);
    prefix ??= lettersOf(text.slice(0, word.index));
    pairs.push({ ...spelling, prefix, ...(isStacked && { rank: RANK.stacked }), ...found.value });
    at = found.end;
  }
  return pairs;
}
