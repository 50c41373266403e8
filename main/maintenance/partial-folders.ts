// A backup or a restore works in a folder of its own, which gets its true name only when it is whole.
// The folder's name says which process made it, so that a later one can clear up after a kill.
import { mkdtempSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { makeFolder } from '../base/folders.ts';
import { readFileSync, writeFileSync } from '../base/guarded.ts';
import { hasEnded } from '../base/processes.ts';
import { onFile } from '../base/read.ts';
import { attempt, isFolder, namesIn } from '../base/stat.ts';
import { sha256 } from '../store/store.ts';

const ENDING = /\.partial-([0-9a-f]{6})-(\d+)-\w{6}$/;
/** A file of this name in the store's folder says where a backup is being made. */
const NOTE = 'backup';

/** A process id means nothing on another computer that shares the folder. */
const thisComputer = (): string => sha256(Buffer.from(hostname())).toString('hex', 0, 3);

function isAbandoned(name: string): boolean {
  const [, computer, pid] = ENDING.exec(name) ?? [];
  return computer === thisComputer() && hasEnded(Number(pid));
}

const remove = (path: string): void =>
  attempt(() => rmSync(path, { recursive: true, force: true }));

const abandonedIn = (folder: string): string[] =>
  namesIn(folder)
    .filter(isAbandoned)
    .map((name) => join(folder, name));

/** Removes what killed backups and restores of the store in `home` have left, wherever it is. */
export function removeAbandonedCopies(home: string): void {
  for (const path of abandonedIn(home)) {
    const noted = attempt(() => readFileSync(path, 'utf8'));
    if (noted && isAbandoned(basename(noted))) {
      // Its disk may be unplugged for now.
      if (!isFolder(dirname(noted))) continue;
      remove(noted);
    }
    remove(path);
  }
}

/** Runs `work` on a new folder beside `target`. Unless `work` renames it, it is removed again. */
export async function withPartialFolder(
  home: string,
  target: string,
  work: (folder: string) => Promise<void>,
): Promise<void> {
  const parent = dirname(target);
  makeFolder(parent);
  removeAbandonedCopies(home);
  abandonedIn(parent).filter(isFolder).forEach(remove);
  const folder = onFile(parent, () =>
    mkdtempSync(`${target}.partial-${thisComputer()}-${process.pid}-`),
  );
  const note = join(home, NOTE + ENDING.exec(folder)![0]);
  const cleanUp = (): void => [folder, note].forEach(remove);
  // A lane exits in the middle of its work when the window closes.
  process.once('exit', cleanUp);
  try {
    // A store on a full or read-only disk can still be backed up.
    attempt(() => writeFileSync(note, folder));
    await work(folder);
  } finally {
    process.off('exit', cleanUp);
    cleanUp();
  }
}
