// A Zephyr coredump as `#CD:` lines. The logging backend begins a line for each part of a block,
// which lets hex-blocks.ts contain any damage. The shell prints a stored dump as one stream.
import { concatBytes } from '../../../base/bytes.ts';
import type { PrintedFormat, PrintedSpan } from '../format.ts';
import {
  distrustLast,
  joinBlocks,
  MAX_BLOCKS,
  rowOf,
  splitBlocks,
  type BlockHeader,
} from '../hex-blocks.ts';
import {
  blockHeaderAt,
  HEADER_BYTES,
  isHeader,
  readBlocks,
  wordSizeOf,
  type Dump,
} from './blocks.ts';
import { crashOfDump } from './crash.ts';

const ROW_BYTES = 32;
const [BEGIN, END, ERROR] = ['BEGIN#', 'END#', 'ERROR'];

/** What follows each `#CD:`. A lost line end puts two on one line. */
const itemsOf = (line: string): string[] =>
  line.includes('#CD:')
    ? Array.from(
        line.matchAll(/#CD:(?!LOCATION)(BEGIN#|END#|ERROR|[\da-fA-F]*)/g),
        ([, item]) => item!,
      )
    : [];
const isRow = (item: string): boolean => item !== BEGIN && item !== END && item !== ERROR;
const isHeaderRow = (item: string): boolean =>
  item.length === 2 * HEADER_BYTES && isHeader(rowOf(item));

function find(lines: string[]): PrintedSpan[] {
  const spans: (PrintedSpan & { rows: number })[] = [];
  let open: (typeof spans)[number] | undefined;
  lines.forEach((line, index) => {
    const items = itemsOf(line);
    if (items.length === 0) return;
    // A dump whose first line was lost still begins with its header.
    if (items.includes(BEGIN) || (open?.rows !== 0 && isHeaderRow(items[0]!))) {
      if (open) open.hasEnded = true;
      open = { first: index, last: index, hasEnded: false, rows: 0 };
      spans.push(open);
    }
    if (!open) return;
    open.last = index;
    open.rows += items.slice(items.lastIndexOf(BEGIN) + 1).filter(isRow).length;
    if (items.at(-1) !== END) return;
    open.hasEnded = true;
    open = undefined;
  });
  // The backends that store a dump print only its two markers.
  return spans
    .filter(({ rows }) => rows > 0)
    .map(({ first, last, hasEnded }) => ({ first, last, hasEnded }));
}

function readRows(rows: Uint8Array[], hasEnded: boolean): Dump & { hasStrays: boolean } {
  const header = rows[0] && isHeader(rows[0]) ? rows[0] : undefined;
  if (header && header.length > HEADER_BYTES) {
    const odd = rows.findIndex((row, i) => row.length !== header.length && i < rows.length - 1);
    const stream = concatBytes(odd < 0 ? rows : rows.slice(0, odd));
    const dump = readBlocks(stream);
    const isBroken = stream.length > dump.length;
    const isShort = odd < 0 && hasEnded && dump.blocks.at(-1)?.damage !== undefined;
    if (isBroken || isShort) distrustLast(dump.blocks);
    return { ...dump, hasStrays: isBroken || odd >= 0 };
  }
  const headerOf = (row: Uint8Array): BlockHeader | undefined => {
    const found = row.length < ROW_BYTES ? blockHeaderAt(row, wordSizeOf(header)) : undefined;
    return found?.header.length === row.length ? found : undefined;
  };
  const split = splitBlocks(rows.slice(header ? 1 : 0), ROW_BYTES, headerOf, hasEnded);
  return {
    header: header?.length === HEADER_BYTES ? header : undefined,
    blocks: split.blocks.slice(0, MAX_BLOCKS),
    hasStrays: split.hasStrays || split.blocks.length > MAX_BLOCKS,
  };
}

function readLines(lines: string[]): Dump & { problems: string[] } {
  const all = lines.flatMap(itemsOf);
  const items = all.slice(all.lastIndexOf(BEGIN) + 1);
  const hasEnded = items.includes(END);
  const dump = readRows(items.filter(isRow).map(rowOf), hasEnded);
  const problems = [];
  if (items.includes(ERROR))
    problems.push('Zephyr printed ERROR CANNOT DUMP, so a part of the dump is missing.');
  if (!dump.header) problems.push("The line with the dump's header was lost, and so its reason.");
  if (dump.hasStrays || dump.blocks.some(({ damage, address }) => damage && address === undefined))
    problems.push(
      'A line of the dump was lost or garbled. The lines that depend on it are left out.',
    );
  if (!hasEnded) problems.push('The dump is cut short: its #CD:END# line is missing.');
  return { ...dump, problems };
}

export const ZEPHYR_LOG: PrintedFormat = {
  id: 'zephyr-log',
  title: 'Zephyr coredump in a log',
  sign: /#CD:/,
  find,
  read(lines) {
    const dump = readLines(lines);
    return crashOfDump(dump, dump.problems);
  },
  decode(lines) {
    const { header, blocks, problems } = readLines(lines);
    if (!header || problems.length > 0 || blocks.some(({ damage }) => damage)) return undefined;
    return concatBytes([header, ...joinBlocks(blocks)]);
  },
};
