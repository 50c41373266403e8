import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  fchmodSync,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  lstatSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { openSync, refuseStoreFile, writeFileSync } from './guarded.ts';
import { onFile } from './read.ts';

/** Where a write to `path` lands, even if it is a link to a file that is not there yet. */
function linkTarget(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? linkTarget(resolve(dirname(path), readlinkSync(path))) : path;
}

/** A file that is being written. */
export class OutputFile {
  private readonly descriptor: number;
  private readonly move: { from: string; to: string } | undefined;
  private isOpen = true;
  /** Where the next write goes, once `skip` has left a hole after the descriptor's position. */
  private end: number | undefined;

  /**
   * @param when `at-finish` keeps the old file whole until the new one is, and keeps its mode and
   * any link to it. A device or a pipe cannot be replaced, and is always written `at-once`.
   */
  constructor(
    private readonly path: string,
    when: 'at-once' | 'at-finish',
  ) {
    refuseStoreFile(path);
    const old = onFile(path, () => statSync(path, { throwIfNoEntry: false }));
    if (when === 'at-once' || (old && !old.isFile())) {
      this.descriptor = onFile(path, () => openSync(path, 'w'));
      return;
    }
    if (old) onFile(path, () => accessSync(path, constants.W_OK));
    const to = onFile(path, () => linkTarget(path));
    const from = join(dirname(to), `.snout-${process.pid}-${Math.random().toString(36).slice(2)}`);
    this.descriptor = onFile(path, () => openSync(from, 'wx'));
    this.move = { from, to };
    if (old) this.orAbandon(() => fchmodSync(this.descriptor, old.mode));
  }

  write(data: Uint8Array | string): void {
    this.orAbandon(() => {
      if (this.end === undefined) return writeFileSync(this.descriptor, data);
      const bytes = typeof data === 'string' ? Buffer.from(data) : data;
      for (let done = 0; done < bytes.length;)
        done += writeSync(this.descriptor, bytes, done, bytes.length - done, this.end + done);
      this.end += bytes.length;
    });
  }

  /** Writes zeros. In a file that is replaced `at-finish` they are a hole, which takes no room. */
  skip(size: number): void {
    if (!this.move) return this.write(new Uint8Array(size));
    this.orAbandon(() => {
      this.end = fstatSync(this.descriptor).size + size;
      ftruncateSync(this.descriptor, this.end);
    });
  }

  /** @param isPrecious Waits for the disk, so that not even a power cut leaves a part. */
  finish(isPrecious = false): void {
    this.orAbandon(() => {
      if (this.move && isPrecious) fsyncSync(this.descriptor);
      this.close();
      if (this.move) renameSync(this.move.from, this.move.to);
    });
  }

  /** Leaves the old file as it was, if it was to be replaced `at-finish`. */
  abandon(): void {
    this.close();
    if (this.move) rmSync(this.move.from, { force: true });
  }

  private close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    closeSync(this.descriptor);
  }

  private orAbandon(operation: () => void): void {
    try {
      onFile(this.path, operation);
    } catch (error) {
      this.abandon();
      throw error;
    }
  }
}

/** Readers see the old contents or the new, never a part. */
export function replaceFileSync(path: string, data: Uint8Array | string): void {
  const file = new OutputFile(path, 'at-finish');
  file.write(data);
  file.finish(true);
}
