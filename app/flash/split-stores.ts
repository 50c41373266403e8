// Which entries make one store. Nothing marks a store's bounds, and a magic proves little: one store
// may accept several, and two stores may share one. So entries are first parted wherever a border
// could be, and neighbours are then joined if their keys or transaction ids say so.
import { isCrc } from './checksums.ts';
import { hasTextKey } from './entry-layout.ts';
import { isFilled } from './erased.ts';
import { endOf, type Entry } from './model.ts';

const USUAL_SECTOR = 4096;
/** This many sectors of other data may be ruined ones; more part two stores. */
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
type Run = Entry[];

const CHECK_NUMBERS = { 'crc16-ccitt': 0, crc32: 1, none: 2, unknown: 3 };
/** A magic with its kind of checksum. */
const formatOf = ({ magic, check }: Entry): number => magic + CHECK_NUMBERS[check] / 4;

function runsOf(image: Uint8Array, erased: number, entries: Entry[]): Run[] {
  const continues = (last: Entry, { offset, transactionId, magic, check }: Entry): boolean => {
    const gap = offset - endOf(last);
    // A full sector runs on into the next, which may be another store's.
    if (offset % BORDER_BYTES === 0)
      return (
        gap === 0 &&
        transactionId > last.transactionId &&
        magic === last.magic &&
        check === last.check
      );
    // A damaged entry may lie between.
    return (
      gap === 0 || (gap < BORDER_BYTES && !isFilled(image, erased, endOf(last), endOf(last) + 4))
    );
  };
  const runs: Run[] = [];
  for (let first = 0, next = 1; next <= entries.length; next++) {
    if (next < entries.length && continues(entries[next - 1]!, entries[next]!)) continue;
    runs.push(entries.slice(first, next));
    first = next;
  }
  // The firmware's code holds the magic too.
  const isBelievable = ({ check, offset }: Entry): boolean =>
    isCrc(check) || hasTextKey(image, offset) || offset % BORDER_BYTES === 0;
  return runs.filter((run) => run.length > 1 || isBelievable(run[0]!));
}

class Cluster {
  readonly runs: Run[] = [];
  readonly keys = new Set<string>();
  readonly formats = new Set<number>();
  private readonly byTransaction = new Map<number, Entry>();
  private indexedRuns = 0;
  longestRun = USUAL_SECTOR;
  oldest = Infinity;
  newest = 0;

  constructor(
    private readonly image: Uint8Array,
    runs: Run[],
  ) {
    for (const run of runs) this.add(run);
  }

  get start(): number {
    return this.runs[0]![0]!.offset;
  }

  get end(): number {
    return endOf(this.runs.at(-1)!.at(-1)!);
  }

  add(run: Run): void {
    this.runs.push(run);
    this.longestRun = Math.max(this.longestRun, endOf(run.at(-1)!) - run[0]!.offset);
    let format = NaN;
    for (const entry of run) {
      this.keys.add(entry.key);
      if (format !== formatOf(entry)) this.formats.add((format = formatOf(entry)));
      this.oldest = Math.min(this.oldest, entry.transactionId);
      this.newest = Math.max(this.newest, entry.transactionId);
    }
  }

  /** A store gives each transaction id to one write. */
  contradicts(run: Run): boolean {
    return run.some((entry) => {
      if (entry.transactionId < this.oldest || entry.transactionId > this.newest) return false;
      for (; this.indexedRuns < this.runs.length; this.indexedRuns++)
        for (const own of this.runs[this.indexedRuns]!)
          this.byTransaction.set(own.transactionId, own);
      const twin = this.byTransaction.get(entry.transactionId);
      return twin !== undefined && this.differ(entry, twin);
    });
  }

  private differ(a: Entry, b: Entry): boolean {
    const isVerified = isCrc(a.check) && isCrc(b.check);
    // The magic, and the half of the checksum field that every algorithm uses.
    const compared = isVerified ? 6 : Math.min(a.size, b.size);
    let differing = 0;
    for (let i = 0; i < compared; i++)
      if (this.image[a.offset + i] !== this.image[b.offset + i]) differing++;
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

/** A contradiction may show only some sectors into the second store. Those go where their keys are. */
function mendBorder(image: Uint8Array, left: Cluster, right: Cluster): [Cluster, Cluster] {
  const { runs } = left;
  const firstRunOf = new Map<string, number>();
  runs.forEach((run, index) => {
    for (const { key } of run) if (!firstRunOf.has(key)) firstRunOf.set(key, index);
  });
  let cut = runs.length;
  let fewestParted = Infinity;
  const moved = new Set(right.keys);
  for (let index = runs.length; index >= Math.max(1, runs.length - MAX_MOVED_RUNS); index--) {
    const parted = [...moved].filter((key) => (firstRunOf.get(key) ?? index) < index).length;
    if (parted < fewestParted) [cut, fewestParted] = [index, parted];
    if (parted === 0 || right.contradicts(runs[index - 1]!)) break;
    for (const { key } of runs[index - 1]!) moved.add(key);
  }
  if (cut === runs.length) return [left, right];
  return [
    new Cluster(image, runs.slice(0, cut)),
    new Cluster(image, [...runs.slice(cut), ...right.runs]),
  ];
}

/** @param entries Only those that look whole. */
export function splitStores(image: Uint8Array, erased: number, entries: Entry[]): Entry[][] {
  const parts: Cluster[] = [];
  const contradicted: number[] = [];
  for (const run of runsOf(image, erased, entries)) {
    const part = parts.at(-1);
    const mayContinue =
      part !== undefined &&
      run.some((entry) => part.formats.has(formatOf(entry))) &&
      countForeign(image, erased, [part.end, run[0]!.offset], 0) === 0;
    if (mayContinue && !part.contradicts(run)) part.add(run);
    else {
      if (mayContinue) contradicted.push(parts.length);
      parts.push(new Cluster(image, [run]));
    }
  }
  for (const index of contradicted)
    parts.splice(index - 1, 2, ...mendBorder(image, parts[index - 1]!, parts[index]!));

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

/** `flat` is several times slower, and a growing array is copied again and again. */
function joined(runs: Run[]): Entry[] {
  const entries = new Array<Entry>(runs.reduce((sum, run) => sum + run.length, 0));
  let count = 0;
  for (const run of runs) for (const entry of run) entries[count++] = entry;
  return entries;
}
