import type { LogSource } from '../../../app/bench/logs/source.ts';
import type { Store } from '../../store/store.ts';

export const MAX_BOOKMARKS = 1000;

/** The bookmarks of one open log. Change them within a write of the store. */
export interface Bookmarks {
  /** A message about the bookmarks for the user. `rows` updates it. */
  readonly notice: string | null;
  /** The bookmarked rows, in order. */
  rows(): number[];
  add(row: number): void;
  remove(row: number): void;
}

/** The setting that holds bookmarks as row numbers. */
export const rowsSetting = (key: string): string => `bookmarks:${key}`;

/** For a log whose rows keep their numbers for good, as a capture's do. */
export class RowBookmarks implements Bookmarks {
  readonly notice = null;
  private readonly setting: string;

  constructor(
    private readonly store: Store,
    private readonly source: LogSource,
  ) {
    this.setting = rowsSetting(source.origin);
  }

  rows(): number[] {
    const firstRow = this.source.blocks[0]?.firstRow ?? 0;
    return (this.store.setting<number[]>(this.setting) ?? []).filter((row) => row >= firstRow);
  }

  add(row: number): void {
    this.store.setSetting(
      this.setting,
      [...this.rows(), row].sort((a, b) => a - b),
    );
  }

  remove(row: number): void {
    this.store.setSetting(
      this.setting,
      this.rows().filter((other) => other !== row),
    );
  }
}
