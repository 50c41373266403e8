// Files are kept as received, beside their hash. SQLite does not notice damage within a row.
import type { Store } from './store.ts';

type BytesTable = 'snapshots' | 'library_bytes' | 'register_maps';

export const describeDamage = (what: string, source: string): string =>
  `The stored copy of ${what} is damaged. Import ${source} again to repair it.`;

/** Changes when stored bytes are repaired, so that what was read from them is read again. */
export const repairCount = (store: Store): number => store.setting<number>('repairs') ?? 0;

/**
 * Gives whether the row had to be repaired. Call it in a transaction.
 * @param bytes Have the hash that the row was stored with.
 */
export function repairBytes(
  store: Store,
  table: BytesTable,
  id: number,
  bytes: Uint8Array,
): boolean {
  const { changes } = store.run(
    `UPDATE ${table} SET bytes = @bytes WHERE id = @id AND bytes != @bytes`,
    {
      id,
      bytes,
    },
  );
  if (changes === 0) return false;
  store.setSetting('repairs', repairCount(store) + 1);
  store.touch();
  return true;
}
