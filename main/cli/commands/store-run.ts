import { SnoutError } from '../../../app/base/error.ts';
import { plural, toSafeJson } from '../../../app/base/text.ts';
import { findHome } from '../../files/places.ts';
import * as backups from '../../store/backup.ts';
import { checkStore } from '../../store/inspect.ts';
import { rescue as copyOut } from '../../store/rescue.ts';
import { print, tell } from '../output.ts';
import { withProgress } from '../with-store.ts';

interface Options {
  home?: string;
  json?: boolean;
}

export function check(options: Options): void {
  const home = findHome(options.home);
  const { format, faults } = checkStore(home);
  if (options.json) print(`${toSafeJson({ home, format, faults }, 2)}\n`);
  else if (faults.length === 0) print(`${home}: The store is whole, and has format ${format}.\n`);
  if (faults.length === 0) return;
  throw new SnoutError(
    'DATA_LOSS',
    `${home}: The store is damaged (${faults[0]!.replaceAll('\n', ' ')}). Use \`snout store restore\` or \`snout store rescue\`.`,
  );
}

export async function backup(folder: string, { home }: Options): Promise<void> {
  const written = await withProgress((progress) =>
    backups.backUp(findHome(home), folder, progress),
  );
  tell(`Backed up to ${written}.`);
}

export async function restore(folder: string, { home }: Options): Promise<void> {
  const replaced = await withProgress((progress) =>
    backups.restore(findHome(home), folder, progress),
  );
  tell(`Restored ${folder}.${replaced ? ` The store that it replaced is in ${replaced}.` : ''}`);
}

export function rescue(folder: string, { home }: Options): void {
  const { copied, lost } = copyOut(findHome(home), folder);
  tell(
    `Copied ${plural(copied, 'file')} to ${folder}; ${lost} could not be read. \`snout import --home NEW ${folder}\` stores them again.`,
  );
}
