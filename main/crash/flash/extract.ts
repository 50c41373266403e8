import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { recoveredFiles } from '../../../app/crash/flash/files.ts';
import { bytesOf } from '../../../app/crash/flash/keys.ts';
import type { FlashScan } from '../../../app/crash/flash/model.ts';
import { numbered } from '../../../app/base/file-name.ts';
import { makeFolder } from '../../base/folders.ts';
import { readFileSync, writeFileSync } from '../../base/guarded.ts';
import { onFile } from '../../base/read.ts';

/** Never replaces a file or follows a link: a name that is taken by other bytes gets a number. */
function writeNew(folder: string, name: string, bytes: Uint8Array, written: Set<string>): string {
  for (let attempt = 1; ; attempt++) {
    const path = join(folder, numbered(name, attempt));
    const isSettled = onFile(path, () => {
      const old = lstatSync(path, { throwIfNoEntry: false });
      if (old) return old.isFile() && old.size === bytes.length && readFileSync(path).equals(bytes);
      writeFileSync(path, bytes, { flag: 'wx' });
      return true;
    });
    if (isSettled && !written.has(path)) return path;
  }
}

/** Writes every blob and snapshot into `folder`, and gives their paths. */
export function extractFiles(scan: FlashScan, folder: string): string[] {
  makeFolder(folder);
  const written = new Set<string>();
  for (const file of recoveredFiles(scan))
    written.add(writeNew(folder, file.name, bytesOf(scan.image, file), written));
  return [...written];
}
