import { isatty } from 'node:tty';
import { findHome } from '../files/places.ts';
import { Store } from '../store/store.ts';
import type { Progress } from '../triage/importer.ts';
import { Triage } from '../triage/triage.ts';

export const CLEAR_LINE = '\r\x1b[K';

/** Runs `work` on the store, showing the progress of long work on a terminal. */
export async function withTriage<T>(
  { home }: { home?: string },
  work: (triage: Triage, progress: Progress) => T | Promise<T>,
): Promise<T> {
  const store = new Store(findHome(home));
  const report: Progress['report'] = (title, done, total) =>
    void process.stderr.write(
      done >= total ? CLEAR_LINE : `${CLEAR_LINE}${title}: ${done} of ${total}\r`,
    );
  const onTerminal = isatty(2);
  try {
    return await work(new Triage(store), onTerminal ? { report } : {});
  } finally {
    if (onTerminal) process.stderr.write(CLEAR_LINE);
    store.close();
  }
}
