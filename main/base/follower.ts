import { closeSync, readSync } from 'node:fs';
import { openSync } from './guarded.ts';
import { MAX_ROTATED_FILES, ReadPart } from './read-part.ts';
import { statsOf } from './stat.ts';

const RESTARTED = 'It was cut short or replaced, and is read from its start.';
const LATE = 'Its rotated file has grown, and those lines follow.';
const RESUMED = 'The lines of the new file go on.';

/** One of the files that the followed path has named: the current one, or a rotated one. */
class FollowedFile {
  part: ReadPart;
  /** A descriptor is read from its current position, until its file is rewritten. */
  private isRewound = false;

  constructor(readonly descriptor: number) {
    this.part = new ReadPart(descriptor);
  }

  read(buffer: Uint8Array): number {
    const { descriptor, part } = this;
    const size = readSync(descriptor, buffer, 0, buffer.length, this.isRewound ? part.size : null);
    part.extend(part.size + size);
    return size;
  }

  rewind(): void {
    this.part = new ReadPart(this.descriptor);
    this.isRewound = true;
  }
}

/**
 * Reads a file as it grows, is rewritten and is rotated. A program writes to a rotated file until it
 * opens its log again, so the earlier files are still read.
 */
export class FileFollower {
  /** The oldest first. */
  private readonly files: FollowedFile[];
  private last: FollowedFile;

  constructor(
    descriptor: number,
    private readonly path: string | undefined,
    private readonly onBreak: (cause: string) => void,
  ) {
    this.last = new FollowedFile(descriptor);
    this.files = [this.last];
  }

  /** Gives how many bytes it put in the buffer. */
  read(buffer: Uint8Array): number {
    this.openNewFile();
    const newest = this.files.at(-1)!;
    for (const file of [...this.files]) {
      if (!file.part.isGone()) continue;
      if (file !== newest) this.drop(file);
      else {
        file.rewind();
        this.last = file;
        this.onBreak(RESTARTED);
      }
    }
    for (const file of [...this.files]) {
      const isFresh = file.part.size === 0;
      const size = file.read(buffer);
      if (size > 0) {
        if (file !== this.last)
          this.onBreak(isFresh ? RESTARTED : file === newest ? RESUMED : LATE);
        this.last = file;
        return size;
      }
      // A deleted file takes up the disk for as long as it is open.
      const isDead = file !== newest && file.part.stats.nlink === 0 && newest.part.size > 0;
      if (isDead || this.files.length > MAX_ROTATED_FILES + 1) this.drop(file);
    }
    return 0;
  }

  close(): void {
    if (this.path !== undefined) for (const file of [...this.files]) this.drop(file);
  }

  private openNewFile(): void {
    const { files, path } = this;
    const named = path === undefined ? undefined : statsOf(path);
    if (!named?.isFile()) return;
    const known = files.findIndex(({ part }) => part.stats.ino === named.ino);
    if (known >= 0) files.push(...files.splice(known, 1));
    else files.push(new FollowedFile(openSync(path!, 'r')));
  }

  private drop(file: FollowedFile): void {
    this.files.splice(this.files.indexOf(file), 1);
    closeSync(file.descriptor);
  }
}
