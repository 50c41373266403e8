// Gives the rows of a dump their addresses, and joins those that follow one another.
import { hex, type Address } from '../../../base/address.ts';
import { concatBytes } from '../../../base/bytes.ts';
import type { MemoryPiece } from '../../model/crash.ts';
import type { Row } from './rows.ts';

/** A label this near the stack pointer is an address, even if no other row agrees with it. */
const NEAR_BYTES = 4096;
const SYSTEM_CONTROL_PAGE = 0xe000e;

export interface LineRow extends Row {
  line: number;
  /** The letters of the line that announced a dump of the stack, if one came before. */
  heading: string | undefined;
}

export interface PlacedRow extends MemoryPiece {
  line: number;
}

const follows = (a: Row | undefined, b: Row | undefined): boolean =>
  a?.label !== undefined && b?.label === a.label + a.bytes.length;

/** Where only spaces part the columns, the first one is the address if it rises by each row's size. */
function withFirstColumns(rows: LineRow[], sp: Address | undefined): LineRow[] {
  const split = rows.map((row) => {
    if (row.bytes.length < 8) return row;
    const label = new DataView(row.bytes.buffer).getUint32(0, true);
    return { ...row, label, bytes: row.bytes.slice(4) };
  });
  return rows.map((row, i) => {
    const one = split[i]!;
    if (follows(rows[i - 1], row) || follows(row, rows[i + 1])) return row;
    const isAlone = rows.length === 1 && row.label === undefined && one.label === sp;
    return isAlone || follows(split[i - 1], one) || follows(one, split[i + 1]) ? one : row;
  });
}

/** Words without leading zeros are believed only if no row shows that the printer pads them. */
function asPrinted(rows: LineRow[]): LineRow[] {
  const short = rows.filter(({ ifPadded }) => ifPadded);
  const hasZeros = ({ bytes, ifPadded }: Row): boolean =>
    !ifPadded && bytes.some((byte, i) => i % 4 === 3 && byte < 0x10);
  if (short.length > 1 && !rows.some(hasZeros)) return rows;
  return rows.flatMap((row) => row.ifPadded?.map((one) => ({ ...row, ...one })) ?? row);
}

export function placeRows(
  printed: LineRow[],
  stackPointers: Address[],
  problems: string[],
): PlacedRow[] {
  const [sp] = stackPointers;
  const rows = withFirstColumns(asPrinted(printed), sp);
  const placed: PlacedRow[] = [];
  const unlabelled: LineRow[] = [];
  let hasOffsets = false;
  for (const [i, row] of rows.entries()) {
    const { label = -1, bytes, line, heading } = row;
    const isInRun = follows(rows[i - 1], row) || follows(row, rows[i + 1]);
    const isNear = stackPointers.some((one) => Math.abs(label - one) <= NEAR_BYTES);
    hasOffsets ||= label === 0 && heading !== undefined && (isInRun || rows.length === 1);
    if (row.isOffset || (hasOffsets && label >= 0 && label < 0x10000 && label % 4 === 0)) {
      if (sp !== undefined) placed.push({ address: sp + label, bytes, line });
    } else if (label % 4 === 0 && (isInRun || isNear || label >>> 12 === SYSTEM_CONTROL_PAGE))
      placed.push({ address: label, bytes, line });
    else if (heading?.startsWith(row.prefix)) unlabelled.push(row);
  }
  if (placed.length === 0 && unlabelled.length > 0) {
    problems.push(
      sp === undefined
        ? 'The stack dump has no addresses, and the text gives no stack pointer, so the dump is not used.'
        : 'The stack dump has no addresses, so Snout assumes that it begins at the stack pointer.',
    );
    if (sp !== undefined) placed.push(...fromStackPointer(unlabelled, sp));
  }
  if (rows.some(({ isCut, line }) => isCut && placed.some((one) => one.line === line)))
    problems.push('A word of the stack dump is cut short, so it is left out.');
  return placed;
}

/** A row with fewer words than the first is the last whose place is known. */
function fromStackPointer(rows: LineRow[], sp: Address): PlacedRow[] {
  const width = rows[0]!.bytes.length;
  const short = rows.findIndex(({ bytes }) => bytes.length !== width);
  return rows
    .slice(0, short < 0 ? undefined : short + 1)
    .map(({ bytes, line }, i) => ({ address: sp + i * width, bytes, line }));
}

export function joinRows(rows: PlacedRow[], problems: string[]): MemoryPiece[] {
  const runs: { address: Address; end: Address; parts: Uint8Array[] }[] = [];
  const width = rows[0]?.bytes.length ?? 0;
  let firstGap: string | undefined;
  for (const { address, bytes } of rows.toSorted((a, b) => a.address - b.address)) {
    let run = runs.at(-1);
    if (!run || address > run.end) {
      if (run && address - run.end <= 4 * width)
        firstGap ??= `from ${hex(run.end, 8)} to ${hex(address, 8)}`;
      runs.push((run = { address, end: address, parts: [] }));
    }
    run.parts.push(bytes.subarray(run.end - address));
    run.end = Math.max(run.end, address + bytes.length);
  }
  if (firstGap) problems.push(`The dump lacks the bytes ${firstGap}. A line may have been lost.`);
  return runs.map(({ address, parts }) => ({ address, bytes: concatBytes(parts) }));
}

export function wordIn(memory: MemoryPiece[], address: Address): number | undefined {
  const piece = memory.find(
    (one) => address >= one.address && address + 4 <= one.address + one.bytes.length,
  );
  const view = piece && new DataView(piece.bytes.buffer, piece.bytes.byteOffset);
  return view?.getUint32(address - piece!.address, true);
}
