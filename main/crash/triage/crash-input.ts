// The crash that the user names: a file in any wrapping, RAM images and printed registers.
import { isHexRecords } from '../../../app/base/codecs/hex-records.ts';
import { naming, SnoutError, unlessDamaged } from '../../../app/base/error.ts';
import { readCrash } from '../../../app/crash/formats/list.ts';
import { isExcerpt } from '../../../app/crash/formats/printed-lines.ts';
import type { RamImage } from '../../../app/crash/formats/ram-image/ram-image.ts';
import { findCrashes } from '../../../app/crash/wrappings/find-crashes.ts';
import { registerExcerpt, withParts } from '../../../app/crash/wrappings/with-parts.ts';
import { isFile } from '../../base/stat.ts';
import { readCrashFile, readCrashFrom } from './crash-file.ts';

export interface PartFiles {
  /** Each is `FILE` or `FILE@ADDRESS`. */
  ram?: string[];
  registers?: string;
}

export const nameOfInput = (file: string): string => (file === '-' ? 'stdin' : file);

const readInput = (file: string): Uint8Array =>
  file === '-' ? readCrashFrom(0, 'stdin') : readCrashFile(file);

/** A file's own name may have an `@` in it. */
export function splitRamArgument(text: string): { path: string; address?: string } {
  const [, path, address] = /^(.+)@([^@/\\]*)$/.exec(text) ?? [];
  return path === undefined || isFile(text) ? { path: text } : { path, address };
}

function readRamImage(argument: string): RamImage {
  const { path, address } = splitRamArgument(argument);
  const bytes = readInput(path);
  if (bytes.length === 0) throw new SnoutError('INVALID_ARGUMENT', `${path}: The file is empty.`);
  return { bytes, address: address === undefined ? undefined : Number(address) };
}

export function readCrashInput(
  file: string | undefined,
  { ram = [], registers }: PartFiles,
): { name: string; bytes: Uint8Array } {
  const name = nameOfInput(file ?? splitRamArgument(ram[0] ?? registers!).path);
  let crash = file === undefined ? undefined : findCrashes(readInput(file)).at(-1)!;
  if (crash && ram.length === 0 && registers === undefined) return { name, bytes: crash };
  const lists =
    registers === undefined ? [] : [naming(registers, () => registerExcerpt(readInput(registers)))];
  const images = ram.map(readRamImage);
  if (crash && isHexRecords(crash)) {
    images.unshift({ bytes: crash });
    crash = undefined;
  } else if (
    crash &&
    isExcerpt(crash) &&
    (unlessDamaged(() => readCrash(crash!))?.format.id ?? 'fault-text') === 'fault-text'
  ) {
    lists.unshift(naming(name, () => registerExcerpt(crash!)));
    crash = undefined;
  }
  return { name, bytes: withParts({ crash, registers: lists, ram: images }) };
}
