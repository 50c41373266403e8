// The crashes in a file that a command was given. Archives and flash dumps take long to load, and
// most files need neither.
import { isHexRecords } from '../../../app/base/codecs/hex-records.ts';
import { naming, SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import { looksLikeText } from '../../../app/base/text-encoding.ts';
import { readCrash } from '../../../app/crash/formats/list.ts';
import { isArchive } from '../../../app/crash/wrappings/archive-kind.ts';
import {
  isLargeLog,
  locateCrashes,
  MAX_WHOLE_TEXT_BYTES,
  type FoundCrash,
} from '../../../app/crash/wrappings/find-crashes.ts';
import { isElf } from '../../../app/firmware/elf/elf-file.ts';
import { readHeadSync } from '../../base/read.ts';
import { statsOf } from '../../base/stat.ts';
import { readCrashFile, readCrashFrom } from '../triage/crash-file.ts';

export interface InputCrash extends Omit<FoundCrash, 'place'> {
  /** The file's name, with the place in it. */
  name: string;
  /** It is text in which no crash was found, but it may still name a register. */
  isUnknownText?: boolean;
}

export interface InputContents {
  crashes: InputCrash[];
  libraryFiles: { source: string; bytes: Uint8Array }[];
}

export const nameOfInput = (file: string): string => (file === '-' ? 'stdin' : file);

export const readInput = (file: string): Uint8Array =>
  file === '-' ? readCrashFrom(0, 'stdin') : readCrashFile(file);

const isSound = ({ bytes, logged }: FoundCrash): boolean =>
  logged !== undefined || unlessDamaged(() => readCrash(bytes))?.problems.length === 0;

function isStreamed(path: string): boolean {
  const size = statsOf(path)?.size ?? 0;
  if (size <= MAX_WHOLE_TEXT_BYTES) return false;
  const head = readHeadSync(path, 4096);
  return isArchive(head) || isLargeLog(head, size);
}

/** Fails unless there is at least one. With `hasParts`, the file may also be a few registers. */
export async function crashesInInput(
  file: string,
  warn: (message: string) => void,
  hasParts: boolean,
): Promise<InputContents> {
  const name = nameOfInput(file);
  if (file !== '-' && isStreamed(file))
    return (await import('./archive-input.ts')).crashesInLargeFile(file, warn);
  const bytes = readInput(file);
  let found = locateCrashes(bytes);
  if (found.some((one) => isArchive(one.bytes)))
    return (await import('./archive-input.ts')).crashesInArchive(bytes, name, warn);
  if (found.length === 0 && hasParts && looksLikeText(bytes))
    return { crashes: [{ bytes, name, isUnknownText: true }], libraryFiles: [] };
  if (found.length === 0 || isHexRecords(bytes) || !found.every(isSound)) {
    const { searchFile } = await import('./search-file.ts');
    const contents = naming(name, () => searchFile(bytes, found, true));
    const { why = 'This is a flash dump that holds no crash. `snout flash` lists what it holds.' } =
      contents;
    if (contents.found.length === 0) {
      const mayBeRam = contents.why && !contents.instead && !looksLikeText(bytes) && !isElf(bytes);
      const hint =
        mayBeRam && bytes.length > 0 ? ' Give an image of RAM as --ram FILE@ADDRESS.' : '';
      throw new SnoutError('INVALID_ARGUMENT', `${name}: ${why}${hint}`);
    }
    found = contents.found;
  }
  return { crashes: found.map((one) => ({ ...one, name: name + one.place })), libraryFiles: [] };
}
