/** Also bounds what the `*` lines of a dump can stand for. */
export const MAX_INSPECTED_BYTES = 1 << 18;
const MAX_LINE_CHARACTERS = 2048;

/** An address, perhaps GDB's `<symbol>`, perhaps a colon, and the rest. */
const LINE = /^\s*(?:0x)?([\da-f]{4,16})(?: <.*?>)?(:)?(?:\s+(.*))?$/i;
const GROUP = /^(?:0x)?((?:[\da-f]{2})+)$/i;

/** A group of digits is bytes as they are written, or a number that is stored with its low byte first. */
const ORDERS = ['written', 'words'] as const;
type Order = (typeof ORDERS)[number];

interface DumpLine {
  number: number;
  address: string;
  groups: string[];
  /** The byte orders in which the line's bytes agree with its text column. */
  fitting: Order[];
  /** It has a colon or a text column, which a plain list of hex lacks. */
  isMarked: boolean;
  /** A `*` follows: it repeats up to the next address. */
  repeats: boolean;
}

export interface HexDump {
  bytes: Uint8Array;
  /** False if it could as well be plain hex. */
  isSure: boolean;
  /** The orders that it may be in, the likeliest first. */
  orders: Order[];
}

export function hexPairs(digits: string): number[] {
  return (digits.match(/../g) ?? []).map((pair) => parseInt(pair, 16));
}

const textOf = (bytes: number[]): string =>
  String.fromCharCode(...bytes.map((byte) => (byte >= 0x20 && byte < 0x7f ? byte : 0x2e)));

/** The groups of hex digits, without the column that shows the same bytes as text. */
function readGroups(rest: string): { groups: string[]; hasText: boolean; fitting: Order[] } | null {
  const groups: string[] = [];
  const shown = { written: '', words: '' };
  for (const { 0: word, index } of rest.matchAll(/\S+/g)) {
    const isColumn =
      rest.startsWith('  ', index - 2) && rest.length - index <= shown.written.length;
    const fitting = ORDERS.filter((order) => isColumn && rest.slice(index) === shown[order].trim());
    if (fitting.length > 0) return { groups, hasText: true, fitting };
    const digits = GROUP.exec(word)?.[1];
    if (digits === undefined)
      return /^[|>]/.test(word) || isColumn ? { groups, hasText: true, fitting } : null;
    groups.push(digits);
    shown.written += textOf(hexPairs(digits));
    shown.words += textOf(hexPairs(digits).reverse());
  }
  return { groups, hasText: false, fitting: [] };
}

function readLines(text: string): DumpLine[] | string {
  const lines: DumpLine[] = [];
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    if (line.trim() === '') continue;
    if (line.trim() === '*' && lines.length > 0) {
      lines.at(-1)!.repeats = true;
      continue;
    }
    if (line.length > MAX_LINE_CHARACTERS) return `line ${index + 1} is too long for one`;
    const [, address, colon, rest = ''] = LINE.exec(line.trimEnd()) ?? [];
    const found = address === undefined ? null : readGroups(rest);
    if (!found) return `line ${index + 1} is not an address followed by hex`;
    const isMarked = colon !== undefined || found.hasText;
    lines.push({
      number: index + 1,
      address: address!,
      groups: found.groups,
      fitting: found.fitting,
      isMarked,
      repeats: false,
    });
  }
  return lines;
}

/** Plain `hexdump` and `od` show words, and nothing else. */
const isOfWords = (line: DumpLine): boolean => line.address.length === 7 && !line.isMarked;

function ordersOf(lines: DumpLine[], text: string): Order[] {
  const proven = lines.find(({ fitting }) => fitting.length === 1);
  if (proven) return proven.fitting;
  const digits = lines[0]?.groups[0]?.length ?? 0;
  // GDB puts 0x before each word. Bare groups are bytes in order from `xxd -g4`, and words from `xxd -e`.
  if ([4, 8, 16].includes(digits) && /:\s+0x/.test(text)) return ['words', 'written'];
  return digits === 8 || digits === 16 ? ['written', 'words'] : ['written'];
}

/** Joins the lines, and checks by their addresses that none is missing. */
function assemble(lines: DumpLine[], radixPrefix: string, order: Order): number[] | string {
  const swaps = (line: DumpLine): boolean => order === 'words' || isOfWords(line);
  const addressOf = (line: DumpLine): bigint => BigInt(radixPrefix + line.address);
  const bytes: number[] = [];
  for (const [index, line] of lines.entries()) {
    const own = line.groups.flatMap((group) =>
      swaps(line) ? hexPairs(group).reverse() : hexPairs(group),
    );
    const next = lines[index + 1];
    const span = next ? Number(addressOf(next) - addressOf(line)) : own.length;
    // The last word of an odd count of bytes is filled up.
    const isFilled = swaps(line) && next?.groups.length === 0 && span === own.length - 1;
    if (
      line.repeats ? !next || span < 0 || span % own.length !== 0 : span !== own.length && !isFilled
    ) {
      return next
        ? `the address on line ${next.number} does not follow from the ${own.length} bytes on line ${line.number}`
        : 'it ends in a * without the address after it';
    }
    if (bytes.length + span > MAX_INSPECTED_BYTES) return 'it holds more than the limit of 256 KiB';
    for (let at = 0; at < span; at++) bytes.push(own[at % own.length]!);
  }
  return bytes;
}

/** Whether a line is unmistakably from a dump, so that the text must not be read in another way. */
export function looksLikeDump(text: string): boolean {
  return (
    /^\s*(0x)?[\da-f]{4,16}( <.*?>)?:\s+(0x)?[\da-f]{2}/i.test(text) ||
    /^[\da-f]{4,16} .*\|\s*$/im.test(text)
  );
}

/** The output of `xxd`, `hexdump`, `od`, Wireshark or GDB. A string is the cause of a failure. */
export function readHexDump(text: string, order: Order = 'written'): HexDump | string {
  const lines = readLines(text);
  if (typeof lines === 'string') return lines;
  // `od` counts in octal, and has seven digits as `hexdump` does, which shows words.
  const mayBeOctal = lines.every(({ address }) => /^[0-7]{7}$/.test(address));
  const radixes = !mayBeOctal
    ? ['0x']
    : lines[0]?.groups[0]?.length === 2
      ? ['0o', '0x']
      : ['0x', '0o'];
  const attempts = radixes.map((prefix) => assemble(lines, prefix, order));
  const bytes = attempts.find((attempt) => typeof attempt !== 'string') ?? attempts[0]!;
  if (typeof bytes === 'string') return bytes;
  if (bytes.length === 0) return 'it has addresses only';
  return {
    bytes: Uint8Array.from(bytes),
    isSure: lines.length > 1 || lines[0]!.isMarked,
    orders: isOfWords(lines[0]!) ? ['written'] : ordersOf(lines, text),
  };
}
