// `--library`, for the commands that otherwise need no store. They never create or change one.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { STORE_FILE } from '../../base/guarded.ts';
import { findHome } from '../../base/places.ts';
import type { Library } from '../../firmware/library/library.ts';
import { warn } from './output.ts';

export interface LibraryOptions {
  home?: string;
  library?: boolean;
}

export const hasStore = ({ home }: LibraryOptions): boolean =>
  existsSync(join(findHome(home), STORE_FILE));

/** It stays open until the command ends. */
export async function openLibrary(options: LibraryOptions): Promise<Library> {
  const home = findHome(options.home);
  if (!hasStore(options))
    throw new SnoutError(
      'NOT_FOUND',
      `${home}: There is no library here yet. Add an ELF or a token database with \`snout import\`, or choose another store with --home.`,
    );
  const { Store } = await import('../../store/store.ts');
  const { Library } = await import('../../firmware/library/library.ts');
  const store = new Store(home, { readOnly: true });
  process.on('exit', () => store.close());
  return new Library(store);
}

/** Says that the library could supply what is missing. It does not open the store to find out. */
export function suggestLibrary(lack: 'firmware' | 'tokens', options: LibraryOptions): void {
  const [missing, it] = lack === 'firmware' ? ['An ELF is', 'it'] : ['Some tokens are', 'them'];
  if (options.library)
    warn(`${missing} missing, also from the library. \`snout import\` adds ${it}.`);
  else if (hasStore(options))
    warn(`${missing} missing. The library may have ${it}: add --library to use it.`);
}
