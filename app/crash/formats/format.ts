import type { CrashContent, FormatName } from '../model/crash.ts';

/** A kind of binary file that holds a crash. Each has a folder here, and a line in list.ts. */
export interface CrashFormat extends FormatName {
  /** False only if no file that begins with these bytes is of this format. */
  mayBegin(head: Uint8Array): boolean;
  /** Reads all that is readable. Throws a SnoutError only if the bytes are no such crash at all. */
  read(bytes: Uint8Array): CrashContent;
  /** Where the crash that begins these bytes ends, since padding or another crash may follow it. */
  lengthOf?(bytes: Uint8Array): number;
  /** The dump without a header that only its place needs. Undefined if that would hide any damage. */
  bare?(bytes: Uint8Array): Uint8Array | undefined;
}

/** The lines of one crash in a log, both ends included. Other output may lie between them. */
export interface PrintedSpan {
  first: number;
  last: number;
  /** False if the lines ran out while more of this crash could still follow. */
  hasEnded: boolean;
}

/** A crash that a device or a debugger prints. Lines have no escapes, but keep their prefixes. */
export interface PrintedFormat extends FormatName {
  /** Matches a line near the start of each crash. Every line of a log is tested, so keep it cheap. */
  sign: RegExp;
  /** In order, and not overlapping. Given only the lines of one span, it finds that span again. */
  find(lines: string[]): PrintedSpan[];
  /** Reads the lines of one span. */
  read(lines: string[]): CrashContent;
  /** The binary dump that the lines of one span spell. Undefined if that would hide any damage. */
  decode?(lines: string[]): Uint8Array | undefined;
}
