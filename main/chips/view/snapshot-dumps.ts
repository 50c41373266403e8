import { SnoutError } from '../../../app/base/error.ts';
import type { RegisterDump } from '../../../app/chips/registers/dump.ts';
import type { SnapshotWithRegisters } from '../../../app/chips/view/model.ts';
import type { Store } from '../../store/store.ts';
import type { MappedChip } from '../mapped-chip.ts';

export const MAX_SEARCHED_SNAPSHOTS = 2000;

/** The chip's registers in a stored snapshot. */
export async function dumpSnapshot(
  store: Store,
  chip: MappedChip,
  id: number,
): Promise<RegisterDump> {
  const row = store.get<{ source: string; bytes: Uint8Array }>(
    'SELECT source, bytes FROM snapshots WHERE id = ?',
    id,
  );
  if (!row) throw new SnoutError('NOT_FOUND', `There is no snapshot ${id} in the store.`);
  return (await chip.dumpCrash(row.bytes, row.source)).dump;
}

/** Searches the newest snapshots, and skips damaged ones. */
export async function snapshotsWithRegisters(
  store: Store,
  chip: MappedChip,
): Promise<SnapshotWithRegisters[]> {
  const found: SnapshotWithRegisters[] = [];
  const newest = 'SELECT id FROM snapshots ORDER BY id DESC LIMIT ?';
  for (const { id } of store.all<{ id: number }>(newest, MAX_SEARCHED_SNAPSHOTS)) {
    try {
      const dump = await dumpSnapshot(store, chip, id);
      const registers = dump.registers.filter(({ value }) => value !== null).length;
      if (registers > 0) found.push({ id, source: dump.source, registers });
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
    }
  }
  return found;
}
