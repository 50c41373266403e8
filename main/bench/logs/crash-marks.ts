import { toFailure } from '../../../app/base/error.ts';
import type { CrashMark } from '../../../app/bench/logs/view.ts';
import type { LoggedCrash } from '../../../app/crash/wrappings/line-finder.ts';
import { CrashSearch, type SearchedLog } from './crash-search.ts';
import { hashOf, type LoggedCrashes, type LogOrigin } from './logged-crashes.ts';

export const MAX_CRASHES_IN_LOG = 10_000;

export interface CrashKeeper {
  crashes: LoggedCrashes;
  /** @param device Empty in a text file. */
  originOf(device: string): LogOrigin;
}

interface Mark {
  first: number;
  last: number;
  hash: Buffer;
  problem?: string;
}

/**
 * The crashes of an open log, which it stores as they are found. Those of a capture that is being
 * recorded are stored by its recorder instead.
 */
export class CrashMarks {
  private search!: CrashSearch;
  /** By their first rows. */
  private readonly marks = new Map<number, Mark>();
  /** The first rows of deleted crashes that the user wants back. */
  private readonly wanted = new Set<number>();
  private isFull = false;
  /** What the search began with. It starts again when this changes. */
  private basis = '';

  constructor(
    private readonly log: SearchedLog & { readonly revision: number },
    private readonly keeper: CrashKeeper,
    private readonly onChange: () => void,
  ) {
    this.wake();
  }

  get progress(): number {
    return this.search.progress;
  }

  get notice(): string | undefined {
    const most = MAX_CRASHES_IN_LOG.toLocaleString('en-US');
    const full = `Only the first ${most} crashes of this log are marked. Split the log to see the others.`;
    return this.search.failure ?? (this.isFull ? full : undefined);
  }

  /** The first row of each crash, in order. */
  rows(): number[] {
    const firstRow = this.log.source.blocks[0]?.firstRow ?? 0;
    return [...this.marks.keys()].filter((row) => row >= firstRow).sort((a, b) => a - b);
  }

  /** The crashes that have any of these rows, which are in order, as the store has them now. */
  among(rows: number[]): CrashMark[] {
    const { crashes } = this.keeper;
    return [...this.marks.values()]
      .filter(({ first, last }) => first <= rows.at(-1)! && last >= rows[0]!)
      .filter(({ first, last }) => rows.some((row) => row >= first && row <= last))
      .map(({ first, last, hash, problem = null }) => {
        const stored = crashes.find(hash) ?? null;
        return { first, last, stored, isDeleted: crashes.wasDeleted(hash), problem };
      });
  }

  /** The first row of a stored crash. Where it was printed many times, `near` chooses. */
  rowOf(hash: Buffer, near: number): number | undefined {
    if (this.marks.get(near)?.hash.equals(hash)) return near;
    if (this.progress < 1) return undefined;
    return this.rows().find((row) => this.marks.get(row)!.hash.equals(hash));
  }

  /** The stored crash that was printed last. */
  lastStored(): number | undefined {
    const last = this.marks.get(this.rows().at(-1) ?? -1);
    return last && this.keeper.crashes.find(last.hash)?.id;
  }

  /** No mark keeps its crash's bytes, so the search finds them again. */
  storeAgain(row: number): void {
    this.wanted.add(row);
    this.restart();
  }

  /** Call it when the log, its tokens or its survey has changed. */
  wake(): void {
    const { source, revision } = this.log;
    const basis = [source.epoch, revision, source.isLive].join();
    if (basis === this.basis) return this.search.wake();
    if (Number.parseInt(this.basis) !== source.epoch) this.marks.clear();
    this.basis = basis;
    this.restart();
  }

  close(): void {
    this.search.stop();
  }

  private restart(): void {
    (this.search as CrashSearch | undefined)?.stop();
    this.isFull = false;
    this.search = new CrashSearch(this.log, {
      found: (...found) => this.add(...found),
      changed: this.onChange,
    });
    this.search.wake();
  }

  private add(crash: LoggedCrash, replaced: LoggedCrash[], device: string, isNews: boolean): void {
    const { first, last } = crash;
    const { crashes } = this.keeper;
    for (const shorter of replaced) this.marks.delete(shorter.first);
    this.onChange();
    if (this.marks.size >= MAX_CRASHES_IN_LOG && !this.marks.has(first)) {
      this.isFull = true;
      return;
    }
    const mark: Mark = { first, last, hash: hashOf(crash) };
    this.marks.set(first, mark);
    try {
      const isDue = !this.log.source.isLive && (isNews || !crashes.wasDeleted(mark.hash));
      if (this.wanted.delete(first) || isDue)
        crashes.add(crash, this.keeper.originOf(device), replaced);
    } catch (error) {
      mark.problem = toFailure(error).message;
    }
  }
}
