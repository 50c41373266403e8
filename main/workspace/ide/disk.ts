import { constants } from 'node:fs';
import { join, parse } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { JsonDocument, type JsonDialect } from '../../../app/workspace/ide/json.ts';
import { copyFileSync } from '../../base/guarded.ts';
import { readPlainFile } from '../../base/limited.ts';
import { fileError } from '../../base/read.ts';
import { isLink } from '../../base/stat.ts';

export const MAX_SETTINGS_BYTES = 16 << 20;

export function readIfPresent(path: string, limit = MAX_SETTINGS_BYTES): Uint8Array | null {
  try {
    return readPlainFile(path, limit);
  } catch (error) {
    if (error instanceof SnoutError && error.status === 'NOT_FOUND') return null;
    throw error;
  }
}

export function readJsonIfPresent(path: string, dialect?: JsonDialect): JsonDocument | null {
  const bytes = readIfPresent(path);
  return bytes && new JsonDocument(bytes, path, dialect);
}

/** A link that came with a checkout could lead a write anywhere. */
export function refuseLinks(...paths: string[]): void {
  const link = paths.find(isLink);
  if (link !== undefined)
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `${link}: This is a link, and Snout does not write through one. Remove it and try again.`,
    );
}

/** Copies `settings.json` to `settings.20260102_030405.bak.json`, and gives that path. */
export function backUp(path: string): string {
  const { dir, name, ext } = parse(path);
  const time = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '_');
  for (let count = 1; ; count++) {
    const backup = join(dir, `${name}.${time}${count > 1 ? `_${count}` : ''}.bak${ext}`);
    try {
      copyFileSync(path, backup, constants.COPYFILE_EXCL);
      return backup;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw fileError(backup, error);
    }
  }
}
