// Version 0.1.0 stored a snapshot with the padding behind it, and those rows stay as they are. Each
// is noted once under the hash of its bare bytes, so that no other wrapping of it is stored again.
import { unlessDamaged } from '../../../app/base/error.ts';
import { storedFormOf } from '../../../app/crash/formats/list.ts';
import { plainBytes } from '../../base/read.ts';
import { sha256, type Store } from '../../store/store.ts';

const NOTED = 'paddedSnapshotsNoted';

const keyOf = (bareHash: Buffer): string => `paddedSnapshot:${bareHash.toString('hex')}`;

/** Call it in a transaction. */
export function notePaddedSnapshots(store: Store): void {
  if (store.setting(NOTED)) return;
  const rows = store.all<{ id: number }>(
    "SELECT id FROM snapshots WHERE substr(bytes, -1) IN (x'00', x'ff')",
  );
  for (const { id } of rows) {
    const bytes = plainBytes(store.value<Buffer>('SELECT bytes FROM snapshots WHERE id = ?', id)!);
    const bare = unlessDamaged(() => storedFormOf(bytes)) ?? bytes;
    if (bare.length < bytes.length) store.setSetting(keyOf(sha256(bare)), id);
  }
  store.setSetting(NOTED, true);
}

/** The id of a stored snapshot that is these bytes with padding. */
export function findPadded(store: Store, bareHash: Buffer): number | undefined {
  const id = store.setting<number>(keyOf(bareHash));
  return id === undefined ? id : store.value('SELECT id FROM snapshots WHERE id = ?', id);
}
