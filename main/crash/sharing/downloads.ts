// Files that the page will download. They wait on disk, so any lane can make one, of any size.
import { randomUUID } from 'node:crypto';
import { rmSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Download } from '../../../app/crash/sharing/selection.ts';
import { makeFolder } from '../../base/folders.ts';
import { writeFileSync } from '../../base/guarded.ts';
import { onFile, readRangeSync } from '../../base/read.ts';

const CHUNK_BYTES = 3 << 20;

const pathOf = (uploadFolder: string, id: string): string => join(uploadFolder, 'downloads', id);

/** Has `write` make the file at the path that it is given. */
export async function prepareDownload(
  uploadFolder: string,
  name: string,
  write: (path: string) => unknown,
): Promise<Download> {
  const id = randomUUID();
  const path = pathOf(uploadFolder, id);
  makeFolder(dirname(path), 0o700);
  await write(path);
  return { id, name, size: onFile(name, () => statSync(path)).size };
}

/** The page saves the result with `saveDownload`. */
export function offerDownload(
  uploadFolder: string,
  name: string,
  data: Uint8Array | string,
): Promise<Download> {
  return prepareDownload(uploadFolder, name, (path) =>
    onFile(name, () => writeFileSync(path, data)),
  );
}

export function readDownload(uploadFolder: string, id: string, offset: number): Uint8Array {
  const path = pathOf(uploadFolder, id);
  const bytes = readRangeSync(path, offset, CHUNK_BYTES);
  if (offset + bytes.length >= statSync(path).size) rmSync(path);
  return bytes;
}
