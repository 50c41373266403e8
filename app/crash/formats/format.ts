import type { Crash } from '../model/crash.ts';

/** A kind of file that holds a crash. Each has a folder here, and a line in list.ts. */
export interface CrashFormat {
  /** False only if no file that begins with these bytes is of this format. */
  mayBegin(head: Uint8Array): boolean;
  /** Reads all that is readable. Throws a SnoutError only if the bytes are no such crash at all. */
  read(bytes: Uint8Array): Crash;
}
