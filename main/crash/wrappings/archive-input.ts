// What a command takes from an archive, or from a log that is too large to hold.
import { SnoutError } from '../../../app/base/error.ts';
import { contentsOf } from './contents.ts';
import { rangedOf, withRanged, type Ranged } from './ranged.ts';
import { Unpacker } from './unpacker.ts';
import type { InputContents } from './input-file.ts';

type Warn = (message: string) => void;

const MAX_WARNINGS = 10;
const MAX_LIBRARY_BYTES = 512 << 20;

async function gather(file: Ranged, name: string, warn: Warn): Promise<InputContents> {
  const contents: InputContents = { crashes: [], libraryFiles: [] };
  const problems: string[] = [];
  let why = `${name}: Snout finds no crash in it.`;
  let libraryBytes = 0;
  for await (const one of contentsOf(file, name, true)) {
    const { source } = one;
    if ('found' in one) contents.crashes.push({ ...one.found, name: source + one.found.place });
    else if ('problem' in one) problems.push(`${source}: ${one.problem}`);
    else if ('other' in one) why = source === name ? `${name}: ${one.other}` : why;
    else if ('libraryFile' in one && (libraryBytes += one.libraryFile.length) <= MAX_LIBRARY_BYTES)
      contents.libraryFiles.push({ source, bytes: one.libraryFile });
  }
  if (contents.crashes.length === 0) throw new SnoutError('INVALID_ARGUMENT', problems[0] ?? why);
  problems.slice(0, MAX_WARNINGS).forEach((problem) => warn(problem));
  if (problems.length > MAX_WARNINGS)
    warn(`${name}: ${problems.length - MAX_WARNINGS} more files are unreadable.`);
  return contents;
}

export const crashesInArchive = (
  bytes: Uint8Array,
  name: string,
  warn: Warn,
): Promise<InputContents> => gather(rangedOf(bytes), name, warn);

export const crashesInLargeFile = (path: string, warn: Warn): Promise<InputContents> =>
  withRanged(path, (file) => gather(file, path, warn));

export async function onlyFileIn(archive: Uint8Array, name: string): Promise<Uint8Array> {
  let only: Uint8Array | undefined;
  for await (const one of new Unpacker(archive.length).unpack(rangedOf(archive), name)) {
    if ('problem' in one) throw new SnoutError('INVALID_ARGUMENT', `${one.source}: ${one.problem}`);
    if (only || !('bytes' in one))
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${name}: This holds more than a RAM image. Unpack it first.`,
      );
    only = one.bytes;
  }
  return only ?? new Uint8Array();
}
