import { isElfCore } from '../../../app/firmware/elf/core-type.ts';
import type { Store } from '../../store/store.ts';

/** The core files that the first release took for firmware. None has symbols or a build id. */
export function storedCores(store: Store): { id: number; source: string }[] {
  const rows = store.all<{ id: number; source: string; head: Buffer }>(
    `SELECT id, source, substr(bytes, 1, 18) AS head FROM library JOIN library_bytes USING (id)
     WHERE kind = 'firmware' AND build_id IS NULL AND detail = 'stripped'`,
  );
  return rows.filter(({ head }) => isElfCore(head));
}
