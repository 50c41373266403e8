import { SnoutError } from '../../app/base/error.ts';
import type { Store } from '../store/store.ts';

export const MAX_BOOKMARKS = 1000;

const settingOf = (key: string): string => `bookmarks:${key}`;

/** A log's bookmarked rows, in order. */
export function readBookmarks(store: Store, key: string): number[] {
  return store.setting<number[]>(settingOf(key)) ?? [];
}

export function writeBookmarks(store: Store, key: string, rows: number[]): void {
  if (rows.length > MAX_BOOKMARKS) {
    throw new SnoutError(
      'RESOURCE_EXHAUSTED',
      `A log can have up to ${MAX_BOOKMARKS} bookmarks. Remove one first.`,
    );
  }
  store.setSetting(
    settingOf(key),
    rows.toSorted((a, b) => a - b),
  );
}
