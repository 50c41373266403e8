// Everything that Snout can use in a file, through every archive and wrapping.
import { SnoutError } from '../../../app/base/error.ts';
import { isArchive } from '../../../app/crash/wrappings/archive-kind.ts';
import { locateCrashes, type FoundCrash } from '../../../app/crash/wrappings/find-crashes.ts';
import { isElfCore } from '../../../app/crash/formats/core-file/elf-notes.ts';
import { databaseKind } from '../../../app/firmware/tokens/read-database.ts';
import { rangedOf, type Ranged } from './ranged.ts';
import { searchFile } from './search-file.ts';
import { Unpacker } from './unpacker.ts';

/** `source` is that of the innermost file. `other` is why a sound file is of no use. */
export type Content = { source: string } & (
  | { found: FoundCrash }
  | { libraryFile: Uint8Array }
  | { problem: string }
  | { other: string }
  | { isBusy: true }
);

async function* contentsOfBytes(
  bytes: Uint8Array,
  source: string,
  isNamed: boolean,
  unpacker: Unpacker,
): AsyncGenerator<Content> {
  if (!isElfCore(bytes) && databaseKind(bytes, source.replace(/\.gz$/, '')) !== null)
    return void (yield { source, libraryFile: bytes });
  let contents;
  try {
    contents = searchFile(bytes, locateCrashes(bytes), isNamed);
  } catch (error) {
    if (!(error instanceof SnoutError)) throw error;
    return void (yield { source, problem: error.message });
  }
  if (contents.found.length === 0) yield { source, other: contents.why ?? 'It holds no crash.' };
  for (const found of contents.found) {
    if (!isArchive(found.bytes)) yield { source, found };
    else yield* walk(rangedOf(found.bytes), source + found.place, isNamed, unpacker);
  }
}

async function* walk(
  file: Ranged,
  source: string,
  isNamed: boolean,
  unpacker: Unpacker,
): AsyncGenerator<Content> {
  for await (const one of unpacker.unpack(file, source)) {
    if (!('bytes' in one)) yield one;
    else yield* contentsOfBytes(one.bytes, one.source, isNamed, unpacker);
  }
}

/** `isNamed` if the user named this file, and not its folder. */
export const contentsOf = (
  file: Ranged,
  source: string,
  isNamed: boolean,
): AsyncGenerator<Content> => walk(file, source, isNamed, new Unpacker(file.size));
