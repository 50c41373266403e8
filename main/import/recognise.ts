// What a file to import may be, told from its first bytes and its size.
import { statSync } from 'node:fs';
import { SnoutError } from '../../app/base/error.ts';
import { decodeText, looksLikeText } from '../../app/base/text-encoding.ts';
import type { ViewedKind } from '../../app/import/import-result.ts';
import { looksLikeLinkerMap, looksLikeLinkerScript } from '../../app/workspace/sizes/recognise.ts';
import { looksLikeProto } from '../../app/crash/project-data/recognise.ts';
import { guessMapFormat, MAP_HEAD_BYTES } from '../../app/base/file-kinds/register-map.ts';
import { looksLikeSensor } from '../../app/base/file-kinds/sensor.ts';
import { beginsAsBundle, isZip } from '../../app/crash/sharing/recognise.ts';
import { isElfCore } from '../../app/crash/formats/core-file/elf-notes.ts';
import { MAX_SNAPSHOT_BYTES } from '../../app/crash/formats/list.ts';
import { databaseKind, isCsvName } from '../../app/firmware/tokens/read-database.ts';
import { onFile, readHeadSync } from '../base/read.ts';
import { hasErasedRun, isWholeSectors, mayBeImage } from '../crash/flash/recognise.ts';

const HEAD_BYTES = 4096;
const MAX_TEXT_LIKE_BYTES = 16 << 20;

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
   * is a snapshot or a flash image; if it is neither, it may still be a capture.
   */
  kind: 'empty' | 'proto' | 'library' | 'crashes' | 'capture';
  /** What to try before that. A log may well have a line that says "registers:", hence `maybe-map`. */
  first?: 'bundle' | 'map' | 'maybe-map';
  /** If it proves to be nothing else, it can be opened as a log. */
  isText?: boolean;
  /** If it proves to be nothing else, a view opens it as this. */
  opensAs?: ViewedKind | null;
}

const sizeOf = (path: string): number => onFile(path, () => statSync(path)).size;

function kindOfText(head: string): ViewedKind | null {
  if (looksLikeLinkerMap(head) || looksLikeLinkerScript(head)) return 'layout';
  return looksLikeSensor(head) ? 'sensor' : null;
}

export function recognise({ path, source, isNamed }: Input): Guess {
  const head = readHeadSync(path, HEAD_BYTES);
  // A log may be empty as yet, or begin with noise.
  const isLog = /\.log(\.\d+)?$/i.test(source);
  if (head.length === 0) return { kind: 'empty', isText: isLog || /\.txt$/i.test(source) };
  if (looksLikeProto(head, source)) return { kind: 'proto' };
  if (isElfCore(head)) return { kind: 'crashes' };
  const database = databaseKind(head, source);
  if (database !== null)
    return { kind: 'library', isText: database === 'csv' && !isCsvName(source) };
  const isBlank = !isLog && hasErasedRun(head) && isWholeSectors(sizeOf(path));
  const isText = isLog || (!isBlank && looksLikeText(head));
  // A folder may hold large archives of any kind.
  if (isNamed ? isZip(head) : beginsAsBundle(head))
    return { kind: 'crashes', first: 'bundle', isText };
  const longHead = isText ? readHeadSync(path, MAP_HEAD_BYTES) : null;
  const mapFormat = longHead && guessMapFormat(longHead);
  const opensAs = isBlank ? 'flash' : longHead && !isLog ? kindOfText(decodeText(longHead)) : null;
  if (mapFormat === 'svd') return { kind: 'crashes', first: 'map', isText };
  // A snapshot that begins with long plain logs looks like text, so small files get a reading.
  const limit = isText ? MAX_TEXT_LIKE_BYTES : MAX_SNAPSHOT_BYTES;
  const isLarge = head.length === HEAD_BYTES && sizeOf(path) > limit;
  if (isLarge && !mayBeImage(path, head)) return { kind: 'capture', isText, opensAs };
  if (!mapFormat) return { kind: 'crashes', isText, opensAs };
  return { kind: 'crashes', first: /\.ya?ml$/i.test(source) ? 'map' : 'maybe-map', isText };
}

const NOT_STORED: Record<ViewedKind, string> = {
  layout:
    'This is a linker map or script, which is not stored. Give it to `snout sizes` with --map or -T.',
  sensor: 'This is a sensor description, which is not stored. `snout sensor` reads it.',
  flash:
    'This looks like a flash dump, but Snout finds no key, blob or snapshot in it. `snout flash` takes its layout.',
};

/** For a file that proved to be nothing that Snout stores. */
export function unrecognised(
  { source, opensAs }: Input & Partial<Guess>,
  whyNoSnapshot = 'This is not a snapshot.',
): SnoutError {
  if (opensAs) return new SnoutError('INVALID_ARGUMENT', `${source}: ${NOT_STORED[opensAs]}`);
  const cause = isCsvName(source)
    ? 'This is not a token database, whose rows hold a token in hex, a removal date, perhaps a domain, and a string, in that order.'
    : `${whyNoSnapshot} Nor is it firmware, a token database, a capture, a register map, a bundle or a flash image.`;
  return new SnoutError('INVALID_ARGUMENT', `${source}: ${cause}`);
}
