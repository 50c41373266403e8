import { SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import { dumpMemory, type RegisterDump } from '../../../app/chips/registers/dump.ts';
import type { RegisterIndex } from '../../../app/chips/registers/register-index.ts';
import type { SnapshotWithRegisters } from '../../../app/chips/view/model.ts';
import { allCores, readSnapshot } from '../../../app/crash/snapshot/read-snapshot.ts';
import type { Store } from '../../store/store.ts';

export const MAX_SEARCHED_SNAPSHOTS = 2000;

/** The map's registers in a stored snapshot, whichever of its cores captured them. */
export function dumpSnapshot(store: Store, index: RegisterIndex, id: number): RegisterDump {
  const row = store.get<{ source: string; bytes: Uint8Array }>(
    'SELECT source, bytes FROM snapshots WHERE id = ?',
    id,
  );
  if (!row) throw new SnoutError('NOT_FOUND', `There is no snapshot ${id} in the store.`);
  const { snapshot } = readSnapshot(row.bytes);
  const regions = allCores(snapshot)
    .flatMap(({ memoryRegions = [] }) => memoryRegions)
    // Most regions are RAM, and would each cost a walk over a large map.
    .filter(({ address = 0, data }) =>
      index.entries.some(
        ({ register }) =>
          register.address < address + (data?.length ?? 0) && register.address + 8 > address,
      ),
    );
  return dumpMemory(index, regions, row.source);
}

export function snapshotsWithRegisters(
  store: Store,
  index: RegisterIndex,
): SnapshotWithRegisters[] {
  return store
    .all<{ id: number }>(
      'SELECT id FROM snapshots ORDER BY id DESC LIMIT ?',
      MAX_SEARCHED_SNAPSHOTS,
    )
    .flatMap(({ id }) => {
      const dump = unlessDamaged(() => dumpSnapshot(store, index, id));
      const registers = dump?.registers.filter(({ value }) => value !== null).length;
      return registers ? { id, source: dump.source, registers } : [];
    });
}
