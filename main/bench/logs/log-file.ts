import { closeSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import type { TextEncoding } from '../../../app/base/text-encoding.ts';
import { openSync } from '../../base/guarded.ts';
import { ReadPart } from '../../base/read-part.ts';
import { onFile } from '../../base/read.ts';
import { attempt, namesIn, statsOf } from '../../base/stat.ts';

export function openRegularFile(path: string): number {
  return onFile(path, () => {
    // Opening a pipe would wait, and opening a serial port can reset a board.
    if (statSync(path).isFile()) return openSync(path, 'r');
    throw new SnoutError('INVALID_ARGUMENT', `${path}: A log must be a regular file.`);
  });
}

/** One of the files that have stood at a log's path, and how far it has been read. */
export class LogFile {
  readonly part: ReadPart;
  encoding: TextEncoding = 'utf-8';
  /** Where reading goes on after another file's rows: at an unfinished line, which is then shown whole. */
  resumeAt = 0;

  constructor(public descriptor: number) {
    this.part = new ReadPart(descriptor);
  }

  get inode(): number {
    return this.part.stats.ino;
  }

  get readTo(): number {
    return this.part.size;
  }

  get hasMore(): boolean {
    return this.readTo < this.part.stats.size;
  }

  /** Continues reading from a copy of the file. The caller closes the old descriptor. */
  moveTo(descriptor: number): void {
    this.descriptor = descriptor;
    this.part.moveTo(descriptor);
  }

  /**
   * Opens the copy that logrotate's `copytruncate` made of this file before it emptied it, if there
   * is one. It lies beside the log, has a name that begins alike, and is no older than the last line.
   */
  openCopy(path: string, known: LogFile[]): number | undefined {
    const [folder, stem] = [dirname(path), basename(path, extname(path))];
    for (const name of namesIn(folder).filter((one) => one.startsWith(stem))) {
      const stats = statsOf(join(folder, name));
      if (!stats?.isFile() || stats.mtimeMs < this.part.stats.mtimeMs) continue;
      if (known.some(({ inode }) => inode === stats.ino)) continue;
      const descriptor = attempt(() => openSync(join(folder, name), 'r'));
      if (descriptor === undefined) continue;
      if (this.part.isIn(descriptor)) return descriptor;
      closeSync(descriptor);
    }
    return undefined;
  }
}
