// Entries are appended from a sector's start and never cross into the next, and the copies of one
// write go to different sectors. The sector size is the one that agrees best with that.
import { plural } from '../../base/text.ts';
import type { EntryTable } from './entry-table.ts';
import { isFilled, roundDown, skipBytes } from './erased.ts';
import { SMALLEST_SECTOR } from './find-magics.ts';
import { endOf, given, type KvsEntry, type Inferred } from './model.ts';

const LARGEST_SECTOR = 1 << 20;
const USUAL_SECTOR = 4096;
const MAX_SAMPLED_ENTRIES = 4000;
const MAX_SKIPPED_SECTORS = 16;

export interface Geometry {
  sectorSize: Inferred<number>;
  /** Sectors begin this far after each multiple of their size. */
  phase: number;
}

interface Grid {
  size: number;
  phase: number;
}

export const sectorStart = (offset: number, size: number, phase: number): number =>
  roundDown(offset - phase, size) + phase;

export const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

class Evidence {
  /** Entries that follow erased flash, and so begin a sector. */
  readonly starts: number[] = [];

  constructor(
    private readonly image: Uint8Array,
    private readonly erased: number,
    private readonly entries: KvsEntry[],
    private readonly blobStarts: number[],
  ) {
    entries.forEach(({ offset }, index) => {
      const gap = index === 0 ? offset : endOf(entries[index - 1]!);
      if (gap < offset && isFilled(image, erased, gap, offset)) this.starts.push(offset);
    });
  }

  /** How much evidence there is against these sector boundaries. */
  objections({ size, phase }: Grid): number {
    const { image, erased, entries } = this;
    let count = this.starts.filter((start) => (start - phase) % size !== 0).length;
    let sector = -Infinity;
    const transactions = new Set<number>();
    for (const entry of entries) {
      if (entry.offset >= sector + size) {
        sector = sectorStart(entry.offset, size, phase);
        transactions.clear();
        if (sector < entry.offset && isFilled(image, erased, sector, sector + 16)) count++;
      }
      if (endOf(entry) > sector + size) count += 4;
      if (transactions.has(entry.transactionId)) count++;
      transactions.add(entry.transactionId);
    }
    const end = sector + size;
    const tail = endOf(entries.at(-1)!);
    const resumes = skipBytes(image, erased, tail, Math.min(end, image.length));
    if (end > image.length || (resumes < end && resumes >= tail + 16)) count += 0.5;
    // The first entry may follow a damaged one, so this is only a hint.
    if ((entries[0]!.offset - phase) % size !== 0) count += 0.25;
    // Blobs may lie in another part of the chip, with other sectors.
    if (this.blobStarts.some((start) => (start - phase) % size !== 0)) count += 0.2;
    return count;
  }
}

export function inferGeometry(
  table: EntryTable,
  erased: number,
  whole: Uint32Array,
  known: { sectorSize?: number; offset?: number; blobStarts?: number[] },
): Geometry {
  const entries = Array.from(whole.subarray(0, MAX_SAMPLED_ENTRIES), (id) => table.entry(id));
  const evidence = new Evidence(table.image, erased, entries, known.blobStarts ?? []);
  const { starts } = evidence;
  const first = entries[0]!.offset;
  const anchor = starts[0] ?? first;
  const spacing = starts.reduce((step, start) => gcd(step, start - first), 0);

  const sizes = new Set<number>();
  for (let size = SMALLEST_SECTOR; size <= LARGEST_SECTOR; size *= 2) sizes.add(size);
  // Sectors in between may be erased.
  for (let parts = 1; parts <= MAX_SKIPPED_SECTORS && spacing / parts >= SMALLEST_SECTOR; parts++)
    if ((spacing / parts) % 8 === 0) sizes.add(spacing / parts);
  const grids = (known.sectorSize ? [known.sectorSize] : [...sizes]).flatMap((size) => {
    const phases = known.offset === undefined ? [0, anchor % size] : [known.offset % size];
    return [...new Set(phases)].map((phase) => {
      // An odd size or a shifted grid must explain more than an ordinary one does.
      const oddness = (phase === 0 ? 0 : 0.1) + ((size & (size - 1)) === 0 ? 0 : 0.15);
      return { size, phase, objections: evidence.objections({ size, phase }) + oddness };
    });
  });
  const fewest = Math.min(...grids.map(({ objections }) => objections));
  const fitting = grids.filter(({ objections }) => objections === fewest);
  fitting.sort((a, b) => b.size - a.size);
  const [largest, smallest] = [fitting[0]!, fitting.at(-1)!];
  if (known.sectorSize) return { sectorSize: given(largest.size), phase: largest.phase };

  if (starts.length === 0 && largest !== smallest) {
    const { size, phase } = fitting.find((grid) => grid.size <= USUAL_SECTOR) ?? smallest;
    const why = `The entries lie in one piece, which fits any size from ${smallest.size} to ${largest.size}.`;
    return { sectorSize: { value: size, certainty: 'guess', why }, phase };
  }
  const isOnlyFit = largest === smallest && fewest < 1;
  const why =
    fewest >= 1
      ? 'No size agrees with every entry; this one agrees with the most.'
      : `${plural(starts.length + 1, 'run of entries begins', 'runs of entries begin')} at this spacing, and no entry crosses it.${isOnlyFit ? '' : ` Sizes down to ${smallest.size} would fit too.`}`;
  const certainty = isOnlyFit && starts.length > 0 ? 'sure' : fewest < 1 ? 'likely' : 'guess';
  return { sectorSize: { value: largest.size, certainty, why }, phase: largest.phase };
}
