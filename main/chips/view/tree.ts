import {
  MAX_TREE_ROWS,
  type RegisterListing,
  type RegisterTreeRow,
} from '../../../app/chips/view/model.ts';
import type { RegisterIndex } from '../../../app/chips/registers/register-index.ts';
import { searchRegisters } from '../../../app/chips/registers/search.ts';

/** A chip on a bus has no row for its one peripheral. */
export function treeOf(index: RegisterIndex, search: string, open: string[]): RegisterListing {
  const opened = new Set(open);
  const { found, best } = searchRegisters(index, search);
  const rows: RegisterTreeRow[] = [];
  let parent: Extract<RegisterTreeRow, { kind: 'peripheral' }> | undefined;
  for (const { entry, field } of found) {
    const { path, peripheral, hazard } = entry;
    const { name, address, size } = entry.register;
    if (path !== name && parent?.path !== peripheral.name) {
      const isOpen = search.trim() !== '' || opened.has(peripheral.name);
      const place = { path: peripheral.name, address: peripheral.baseAddress };
      rows.push((parent = { kind: 'peripheral', ...place, count: 0, isOpen }));
    }
    if (parent) parent.count++;
    if (parent?.isOpen !== false)
      rows.push({
        kind: 'register',
        path,
        name,
        address,
        size,
        hazard,
        field: field?.name ?? null,
      });
  }
  return {
    rows: rows.slice(0, MAX_TREE_ROWS),
    omitted: Math.max(0, rows.length - MAX_TREE_ROWS),
    best: best?.path ?? null,
  };
}
