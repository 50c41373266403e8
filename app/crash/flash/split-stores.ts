// Which entries make one store. Nothing marks a store's bounds, and a magic proves little: one store
// may accept several, and two stores may share one. So entries are first split wherever a border
// could be, and neighbours are then joined if their keys or transaction ids say so.
import { hasTextKey } from './entry-layout.ts';
import type { EntryId, EntryTable } from './entry-table.ts';
import { isFilled } from './erased.ts';
import { TransactionIndex } from './transaction-index.ts';

const USUAL_SECTOR = 4096;
/** Up to this many sectors of other data may be damaged sectors. More separate two stores. */
const MAX_RUINED_SECTORS = 2;
const MAX_SECTORS_BETWEEN_FORMATS = 64;
const MAX_MOVED_RUNS = 64;
/** Without a checksum, copies of one entry may differ by a few damaged bytes. */
const MAX_DAMAGED_BYTES = 2;
/** Two stores meet at a multiple of this. */
const BORDER_BYTES = 256;
/** Transaction ids this close together come from one counter. */
const NEAR_TRANSACTIONS = 16;

/** Entries of one sector, or of several full ones. */
type Run = Uint32Array;

function runsOf(table: EntryTable, erased: number, ids: Uint32Array): Run[] {
  const { image, offsets, transactions, formats } = table;
  const continues = (last: EntryId, id: EntryId): boolean => {
    const end = table.end(last);
    const gap = offsets[id]! - end;
    // A full sector runs on into the next, which may be another store's.
    if (offsets[id]! % BORDER_BYTES === 0)
      return gap === 0 && transactions[id]! > transactions[last]! && formats[id] === formats[last];
    // A damaged entry may lie between.
    return gap === 0 || (gap < BORDER_BYTES && !isFilled(image, erased, end, end + 4));
  };
  const runs: Run[] = [];
  for (let first = 0, next = 1; next <= ids.length; next++) {
    if (next < ids.length && continues(ids[next - 1]!, ids[next]!)) continue;
    runs.push(ids.subarray(first, next));
    first = next;
  }
  // The firmware's code holds the magic too.
  const isBelievable = (id: EntryId): boolean =>
    table.isVerified(id) || hasTextKey(image, offsets[id]!) || offsets[id]! % BORDER_BYTES === 0;
  return runs.filter((run) => run.length > 1 || isBelievable(run[0]!));
}

class Cluster {
  readonly runs: Run[] = [];
  readonly keys = new Set<number>();
  readonly formats = new Set<number>();
  private byTransaction: TransactionIndex | undefined;
  private indexedRuns = 0;
  longestRun = USUAL_SECTOR;
  oldest = Infinity;
  newest = 0;

  constructor(
    readonly table: EntryTable,
    runs: Run[],
  ) {
    for (const run of runs) this.add(run);
  }

  get start(): number {
    return this.table.offsets[this.runs[0]![0]!]!;
  }

  get end(): number {
    return this.table.end(this.runs.at(-1)!.at(-1)!);
  }

  add(run: Run): void {
    const { offsets, transactions, keys, formats } = this.table;
    this.runs.push(run);
    this.longestRun = Math.max(this.longestRun, this.end - offsets[run[0]!]!);
    let format = -1;
    for (let i = 0; i < run.length; i++) {
      const id = run[i]!;
      this.keys.add(keys[id]!);
      if (format !== formats[id]) this.formats.add((format = formats[id]!));
      this.oldest = Math.min(this.oldest, transactions[id]!);
      this.newest = Math.max(this.newest, transactions[id]!);
    }
  }

  /** A store gives each transaction id to one write. */
  contradicts(run: Run): boolean {
    for (let i = 0; i < run.length; i++) {
      const transaction = this.table.transactions[run[i]!]!;
      if (transaction < this.oldest || transaction > this.newest) continue;
      const twin = this.indexed().get(transaction);
      if (twin !== undefined && this.differ(run[i]!, twin)) return true;
    }
    return false;
  }

  private indexed(): TransactionIndex {
    const index = (this.byTransaction ??= new TransactionIndex());
    for (; this.indexedRuns < this.runs.length; this.indexedRuns++)
      for (const id of this.runs[this.indexedRuns]!) index.set(this.table.transactions[id]!, id);
    return index;
  }

  private differ(a: EntryId, b: EntryId): boolean {
    const { table } = this;
    const { image, offsets, sizes } = table;
    const isVerified = table.isVerified(a) && table.isVerified(b);
    // The magic, and the half of the checksum field that every algorithm uses.
    const compared = isVerified ? 6 : Math.min(sizes[a]!, sizes[b]!);
    let differing = 0;
    for (let i = 0; i < compared; i++)
      if (image[offsets[a]! + i] !== image[offsets[b]! + i]) differing++;
    return differing > (isVerified ? 0 : MAX_DAMAGED_BYTES);
  }
}

/** How much of a gap is not erased, in steps of 16 and no further than `enough`. */
function countForeign(
  image: Uint8Array,
  erased: number,
  gap: [number, number],
  enough: number,
): number {
  let count = 0;
  for (let at = gap[0]; at < gap[1] && count <= enough; at += 16)
    if (image[at] !== erased || image[at + 9] !== erased) count += 16;
  return count;
}

function areOneStore(image: Uint8Array, erased: number, left: Cluster, right: Cluster): boolean {
  const sector = Math.max(left.longestRun, right.longestRun);
  const foreign = countForeign(image, erased, [left.end, right.start], MAX_RUINED_SECTORS * sector);
  if (foreign > MAX_RUINED_SECTORS * sector || right.runs.some((run) => left.contradicts(run)))
    return false;
  const sharesKeys = [...right.keys].some((key) => left.keys.has(key));
  const distance = Math.max(left.oldest, right.oldest) - Math.min(left.newest, right.newest);
  if ([...right.formats].some((format) => left.formats.has(format)))
    return sharesKeys || distance <= NEAR_TRANSACTIONS || foreign <= BORDER_BYTES;
  return (
    foreign <= BORDER_BYTES &&
    right.start - left.end <= MAX_SECTORS_BETWEEN_FORMATS * sector &&
    (sharesKeys || Math.abs(distance) <= NEAR_TRANSACTIONS)
  );
}

/** A contradiction may show only some sectors into the second store. Those sectors
 * join the store that has their keys. */
function mendBorder(left: Cluster, right: Cluster): [Cluster, Cluster] {
  const { runs, table } = left;
  const firstRunOf = new Map<number, number>();
  runs.forEach((run, index) => {
    for (const id of run)
      if (!firstRunOf.has(table.keys[id]!)) firstRunOf.set(table.keys[id]!, index);
  });
  let cut = runs.length;
  let fewestParted = Infinity;
  const moved = new Set(right.keys);
  for (let index = runs.length; index >= Math.max(1, runs.length - MAX_MOVED_RUNS); index--) {
    const parted = [...moved].filter((key) => (firstRunOf.get(key) ?? index) < index).length;
    if (parted < fewestParted) [cut, fewestParted] = [index, parted];
    if (parted === 0 || right.contradicts(runs[index - 1]!)) break;
    for (const id of runs[index - 1]!) moved.add(table.keys[id]!);
  }
  if (cut === runs.length) return [left, right];
  return [
    new Cluster(table, runs.slice(0, cut)),
    new Cluster(table, [...runs.slice(cut), ...right.runs]),
  ];
}

/** @param whole Only the entries that look whole. */
export function splitStores(table: EntryTable, erased: number, whole: Uint32Array): Uint32Array[] {
  const { image, offsets, formats } = table;
  const parts: Cluster[] = [];
  const contradicted: number[] = [];
  for (const run of runsOf(table, erased, whole)) {
    const part = parts.at(-1);
    const mayContinue =
      part !== undefined &&
      run.some((id) => part.formats.has(formats[id]!)) &&
      countForeign(image, erased, [part.end, offsets[run[0]!]!], 0) === 0;
    if (mayContinue && !part.contradicts(run)) part.add(run);
    else {
      if (mayContinue) contradicted.push(parts.length);
      parts.push(new Cluster(table, [run]));
    }
  }
  for (const index of contradicted)
    parts.splice(index - 1, 2, ...mendBorder(parts[index - 1]!, parts[index]!));

  const stores: Cluster[] = [];
  for (let part of parts) {
    // Joining two may show that they belong to the one before as well.
    while (stores.length > 0 && areOneStore(image, erased, stores.at(-1)!, part)) {
      const left = stores.pop()!;
      for (const run of part.runs) left.add(run);
      part = left;
    }
    stores.push(part);
  }
  return stores.map(({ runs }) => joined(runs));
}

function joined(runs: Run[]): Uint32Array {
  const length = runs.reduce((sum, run) => sum + run.length, 0);
  const [first, last] = [runs[0]!, runs.at(-1)!];
  // Runs are views of one list, and mostly leave none of it out.
  if (last.byteOffset + last.byteLength - first.byteOffset === length * first.BYTES_PER_ELEMENT)
    return new Uint32Array(first.buffer, first.byteOffset, length);
  const ids = new Uint32Array(length);
  let count = 0;
  for (const run of runs) {
    ids.set(run, count);
    count += run.length;
  }
  return ids;
}
