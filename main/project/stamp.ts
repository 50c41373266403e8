import type { Stats } from 'node:fs';

export const MISSING = 'missing';

/** Differs after any change of a file. */
export function stampOf(stats: Stats | undefined): string {
  return stats ? [stats.ino, stats.size, stats.mtimeMs, stats.ctimeMs].join() : MISSING;
}

/** Tells when something has changed and then stood still from one look to the next. */
export class Settling {
  private seen: string | undefined;

  constructor(private handled?: string) {}

  isDue(stamp: string): boolean {
    const isDue = stamp === this.seen && stamp !== this.handled;
    this.seen = stamp;
    if (isDue) this.handled = stamp;
    return isDue;
  }
}
