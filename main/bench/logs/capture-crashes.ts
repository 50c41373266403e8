import { unlessDamaged } from '../../../app/base/error.ts';
import { memoize } from '../../../app/base/memoize.ts';
import { Replay } from '../../../app/bench/captures/replay.ts';
import { LiveCrashes } from '../../../app/bench/logs/live-crashes.ts';
import { LogRenderer } from '../../../app/bench/wire/log-renderer.ts';
import { blankRow } from '../../../app/bench/logs/row.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { Captures } from '../captures/captures.ts';
import { captureOrigin, hashOf, LoggedCrashes, type CrashStore } from './logged-crashes.ts';

/**
 * Stores the crashes that are printed in an imported capture, and gives how many are new. One that
 * cannot be stored is marked as such when the capture is opened.
 */
export function storeCrashesOfCapture(into: CrashStore, id: number): number {
  const [captures, crashes] = [new Captures(into.store), new LoggedCrashes(into)];
  const capture = captures.get(id);
  const renderer = new LogRenderer(new Detokenizer(into.library.tokens()));
  const finders: LiveCrashes[] = [];
  let count = 0;
  const finderOf = memoize((device: string) => {
    const finder = new LiveCrashes((crash) => {
      if (crashes.wasDeleted(hashOf(crash))) return;
      if (unlessDamaged(() => crashes.add(crash, captureOrigin(capture, device)))?.isNew) count++;
    });
    finders.push(finder);
    return finder;
  });
  const replay = new Replay();
  let row = 0;
  try {
    for (const record of captures.records(id)) {
      const replayed = replay.rowsOf(record);
      const rows = replayed.map(({ raw }) =>
        raw.kind === 'note' ? blankRow('marker', '') : renderer.render(raw),
      );
      if (replayed[0]) finderOf(replayed[0].source.name).add(rows, row);
      row += rows.length;
    }
  } finally {
    for (const finder of finders) finder.end();
  }
  return count;
}
