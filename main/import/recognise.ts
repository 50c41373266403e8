// What a file to import may be, told from its first bytes and its size.
import { statSync } from 'node:fs';
import { isUtf8 } from '../../app/base/bytes.ts';
import { isHexRecords } from '../../app/base/codecs/hex-records.ts';
import { SnoutError } from '../../app/base/error.ts';
import { decodeText, looksLikeText } from '../../app/base/text-encoding.ts';
import type { ViewedKind } from '../../app/import/import-result.ts';
import { looksLikeLinkerMap, looksLikeLinkerScript } from '../../app/workspace/sizes/recognise.ts';
import { looksLikeProto } from '../../app/crash/project-data/recognise.ts';
import { guessMapFormat, MAP_HEAD_BYTES } from '../../app/base/file-kinds/register-map.ts';
import { looksLikeSensor } from '../../app/base/file-kinds/sensor.ts';
import { isZip } from '../../app/crash/sharing/recognise.ts';
import { isElfCore } from '../../app/crash/formats/core-file/elf-notes.ts';
import { MAX_SNAPSHOT_BYTES } from '../../app/crash/formats/list.ts';
import { isArchive } from '../../app/crash/wrappings/archive-kind.ts';
import { isLargeLog, MAX_WHOLE_TEXT_BYTES } from '../../app/crash/wrappings/find-crashes.ts';
import { beginsAsCrash } from '../../app/crash/wrappings/soundness.ts';
import type { FileContents } from '../crash/wrappings/search-file.ts';
import { databaseKind, isCsvName } from '../../app/firmware/tokens/read-database.ts';
import { onFile, readHeadSync } from '../base/read.ts';
import { hasErasedRun, isWholeSectors, mayBeImage } from '../crash/flash/recognise.ts';

const HEAD_BYTES = 4096;

export interface Input {
  path: string;
  /** What to record as its origin. */
  source: string;
  /** Whether the user named this file, rather than a folder around it. */
  isNamed: boolean;
}

export interface Guess {
  /**
   * `library` is an ELF or a token database. Only reading it whole tells whether a file of `crashes`
   * is a snapshot or a flash image; if it is neither, it may still be a capture. An `archive` and a
   * large `log` are read as streams.
   */
  kind: 'empty' | 'proto' | 'library' | 'crashes' | 'capture' | 'archive' | 'log';
  /** What to try before that. A log may well have a line that says "registers:", hence `maybe-map`. */
  first?: 'bundle' | 'map' | 'maybe-map';
  /** If it proves to be nothing else, it can be opened as a log. */
  isText?: boolean;
  /** If it proves to be nothing else, a view opens it as this. */
  opensAs?: ViewedKind | null;
}

export type Recognised = Input & Partial<Guess> & { mayBeRam?: true };

const sizeOf = (path: string): number => onFile(path, () => statSync(path)).size;

function kindOfText(head: string): ViewedKind | null {
  if (looksLikeLinkerMap(head) || looksLikeLinkerScript(head)) return 'layout';
  return looksLikeSensor(head) ? 'sensor' : null;
}

export function recognise({ path, source }: Input): Guess {
  const head = readHeadSync(path, HEAD_BYTES);
  // A log may be empty as yet, or begin with noise.
  const isLog = /\.log(\.\d+)?$/i.test(source);
  if (head.length === 0) return { kind: 'empty', isText: isLog || /\.txt$/i.test(source) };
  if (isArchive(head)) return { kind: 'archive', first: isZip(head) ? 'bundle' : undefined };
  if (looksLikeProto(head, source)) return { kind: 'proto' };
  if (isElfCore(head)) return { kind: 'crashes' };
  const database = databaseKind(head, source);
  if (database !== null)
    return { kind: 'library', isText: database === 'csv' && !isCsvName(source) };
  const isBlank = !isLog && hasErasedRun(head) && isWholeSectors(sizeOf(path));
  const isText = isLog || (!isBlank && looksLikeText(head));
  const longHead = isText ? readHeadSync(path, MAP_HEAD_BYTES) : null;
  const mapFormat = longHead && guessMapFormat(longHead);
  const opensAs = isBlank ? 'flash' : longHead && !isLog ? kindOfText(decodeText(longHead)) : null;
  if (mapFormat === 'svd') return { kind: 'crashes', first: 'map', isText };
  // A snapshot that begins with long plain logs looks like text, so small files get a reading.
  const limit = isText ? MAX_WHOLE_TEXT_BYTES : MAX_SNAPSHOT_BYTES;
  const isLarge = head.length === HEAD_BYTES && sizeOf(path) > limit;
  if (isLarge && !opensAs && isLargeLog(head, sizeOf(path))) return { kind: 'log', isText };
  if (isLarge && !mayBeImage(path, head) && !isHexRecords(head))
    return { kind: 'capture', isText, opensAs };
  if (!mapFormat) return { kind: 'crashes', isText, opensAs };
  return { kind: 'crashes', first: /\.ya?ml$/i.test(source) ? 'map' : 'maybe-map', isText };
}

const NOT_STORED: Record<ViewedKind, string> = {
  layout:
    'This is a linker map or script, which is not stored. Give it to `snout sizes` with --map or -T.',
  sensor: 'This is a sensor description, which is not stored. `snout sensor` reads it.',
  flash:
    'This looks like a flash dump, but Snout finds no key, blob or crash in it. `snout flash` takes its layout.',
};

/** Whether it is text above this size that spells no crash as a whole. */
export function isPlainLog(path: string, aboveBytes: number): boolean {
  if (sizeOf(path) <= aboveBytes) return false;
  const head = readHeadSync(path, HEAD_BYTES);
  if (isHexRecords(head) || (beginsAsCrash(head) && !isUtf8(head.subarray(0, 256)))) return false;
  const text = decodeText(head);
  // A column of numbers has only hex digits too, but in short lines.
  return !/.{16}/.test(text) || !/^[\w+/=\r\n-]+$|^[\da-fx\s,]+$/i.test(text);
}

/** For a file that proved to be nothing that Snout stores. `file` says what else can open it. */
export function unrecognised(
  input: Recognised,
  { why = 'This is not a crash.', instead }: Partial<FileContents> = {},
): { file: Recognised; error: SnoutError } {
  const refuse = (
    cause: string,
    opening: Partial<Recognised>,
  ): ReturnType<typeof unrecognised> => ({
    file: { ...input, ...opening },
    error: new SnoutError('INVALID_ARGUMENT', `${input.source}: ${cause}`),
  });
  const opensAs = instead === 'flash' ? instead : input.opensAs;
  if (instead === 'firmware') return refuse(why, { isText: false, opensAs: null });
  if (opensAs) return refuse(NOT_STORED[opensAs], { opensAs });
  const cause = isCsvName(input.source)
    ? 'This is not a token database, whose rows hold a token in hex, a removal date, perhaps a domain, and a string, in that order.'
    : `${why} Nor is it firmware, a token database, a capture, a register map, a bundle or a flash image.`;
  return refuse(
    cause,
    input.isNamed && !input.isText && input.kind === 'crashes' ? { mayBeRam: true } : {},
  );
}
