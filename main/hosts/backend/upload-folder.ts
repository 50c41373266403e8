import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { hasEnded } from '../../base/processes.ts';

export const newUploadFolder = (home: string): string =>
  join(home, 'uploads', `${process.pid}.${randomUUID()}`);

/** Removes this launch's uploads, and those that a killed one left. */
export function removeUploads(own: string): void {
  try {
    for (const name of readdirSync(dirname(own))) {
      const folder = join(dirname(own), name);
      const pid = /^(\d+)\./.exec(name)?.[1];
      if (folder === own || (pid && hasEnded(Number(pid))))
        rmSync(folder, { recursive: true, force: true });
    }
  } catch {
    // There are none, or the store's folder is unusable, which the window has reported.
  }
}
