import { isatty } from 'node:tty';
import type { Progress } from '../../base/progress.ts';
import { findHome } from '../../base/places.ts';
import { networkWarning } from '../../store/network-home.ts';
import { Store } from '../../store/store.ts';
import { Triage } from '../../crash/triage/triage.ts';
import { CLEAR_LINE, warn } from './output.ts';

/** Runs long work, showing its progress on a terminal. */
export async function withProgress<T>(work: (progress: Progress) => T | Promise<T>): Promise<T> {
  const report: Progress['report'] = (title, done, total) =>
    void process.stderr.write(
      done >= total ? CLEAR_LINE : `${CLEAR_LINE}${title}: ${done} of ${total}\r`,
    );
  const onTerminal = isatty(2);
  try {
    return await work(onTerminal ? { report } : {});
  } finally {
    if (onTerminal) process.stderr.write(CLEAR_LINE);
  }
}

export function warnOfNetworkHome(home: string): void {
  const warning = networkWarning(home);
  if (warning) warn(warning);
}

export async function withTriage<T>(
  { home }: { home?: string },
  work: (triage: Triage, progress: Progress) => T | Promise<T>,
): Promise<T> {
  const store = new Store(findHome(home));
  try {
    warnOfNetworkHome(store.home);
    return await withProgress((progress) => work(new Triage(store), progress));
  } finally {
    store.close();
  }
}
