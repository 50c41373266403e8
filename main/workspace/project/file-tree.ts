import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { NEVER_SEARCHED } from '../../../app/base/folders.ts';
import { fileState, isForeignFolder } from '../../../app/workspace/ide/file-states.ts';
import type { FileState } from '../../../app/workspace/ide/types.ts';
import type { FileTreeRow } from '../../../app/workspace/project/types.ts';
import type { Project } from './project.ts';

export const MAX_TREE_ROWS = 20_000;

export interface TreeQuery {
  open: string[];
  search: string;
  only?: FileState;
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

/** Links are left out, since they can lead out of the project. */
function childrenOf(path: string): { name: string; isFolder: boolean }[] {
  try {
    return readdirSync(path, { withFileTypes: true })
      .filter((one) => (one.isFile() || one.isDirectory()) && !NEVER_SEARCHED.has(one.name))
      .map((one) => ({ name: one.name, isFolder: one.isDirectory() }))
      .sort((a, b) => Number(b.isFolder) - Number(a.isFolder) || byName(a.name, b.name));
  } catch {
    // The inventory reports folders that cannot be read.
    return [];
  }
}

/** The rows of the open folders, or else the files that a search or a state picks. */
export function fileTree(
  { root, inventory, intelligence: { files } }: Project,
  { open, search, only }: TreeQuery,
): { rows: FileTreeRow[]; omitted: number } {
  const outputs = inventory.outputFolders();
  const isOwn = (name: string): boolean =>
    !isForeignFolder(name.split('/')[0]!) && !outputs.some((folder) => name.startsWith(folder));
  const stateOf = (name: string): FileState | null => {
    const state = files && fileState(files, name);
    return state === 'orphaned' && !isOwn(name) ? null : state;
  };

  const rows: FileTreeRow[] = [];
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  const opened = new Set(open);
  const visit = (prefix: string, depth: number): void => {
    for (const { name: child, isFolder } of childrenOf(join(root, prefix))) {
      const name = prefix + child;
      const isOpen = isFolder && opened.has(name);
      rows.push({ name, depth, isFolder, isOpen, state: isFolder ? null : stateOf(name) });
      if (isOpen) visit(`${name}/`, depth + 1);
    }
  };
  if (words.length === 0 && !only) visit('', 0);
  else {
    const names = [...inventory.names()].filter(
      (name) =>
        words.every((word) => name.toLowerCase().includes(word)) &&
        (!only || stateOf(name) === only),
    );
    for (const name of [
      ...names.filter(isOwn).sort(),
      ...names.filter((one) => !isOwn(one)).sort(),
    ])
      rows.push({ name, depth: 0, isFolder: false, isOpen: false, state: stateOf(name) });
  }
  return { rows: rows.slice(0, MAX_TREE_ROWS), omitted: Math.max(0, rows.length - MAX_TREE_ROWS) };
}
