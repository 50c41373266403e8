import { MAX_TREE_ROWS, type TreeRow } from '../../../app/contract/registers.ts';
import type { Entry, RegisterIndex } from '../../../app/registers/register-index.ts';

/** Undefined unless each word is in its path, in `about` or in one field's name, or is its address. */
function rowOf(
  { path, register, hazard }: Entry,
  words: string[],
  about = '',
): TreeRow | undefined {
  const { name, address, size, fields } = register;
  const text = `${path} ${about}`.toLowerCase();
  const rest = words.filter(
    (word) => !text.includes(word) && !(word.startsWith('0x') && Number(word) === address),
  );
  const row = { kind: 'register', path, name, address, size, hazard, field: null } as const;
  if (rest.length === 0) return row;
  const field = fields.find((one) => {
    const full = `${path}.${one.name}`.toLowerCase();
    return rest.every((word) => full.includes(word));
  });
  return field && { ...row, field: field.name };
}

/** A chip on a bus has no row for its one peripheral. */
export function treeOf(
  { entries }: RegisterIndex,
  search: string,
  open: string[],
): { rows: TreeRow[]; omitted: number } {
  const words = search.toLowerCase().match(/\S+/g) ?? [];
  const opened = new Set(open);
  // Descriptions match so much that they would bury the names.
  const isNamed = entries.some((entry) => rowOf(entry, words));
  const rows: TreeRow[] = [];
  let parent: Extract<TreeRow, { kind: 'peripheral' }> | undefined;
  for (const entry of entries) {
    const row = rowOf(entry, words, isNamed ? '' : entry.register.description);
    if (!row) continue;
    const { name: path, baseAddress: address } = entry.peripheral;
    if (entry.path !== entry.register.name && parent?.path !== path) {
      const isOpen = words.length > 0 || opened.has(path);
      rows.push((parent = { kind: 'peripheral', path, address, count: 0, isOpen }));
    }
    if (parent) parent.count++;
    if (parent?.isOpen !== false) rows.push(row);
  }
  return { rows: rows.slice(0, MAX_TREE_ROWS), omitted: Math.max(0, rows.length - MAX_TREE_ROWS) };
}
