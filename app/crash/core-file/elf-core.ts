// The container: an ELF file of type ET_CORE, with one segment of notes and one for each run of memory.
import { concatBytes, encodeUtf8 } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { ELF_MAGIC } from '../../firmware/elf/elf-file.ts';
import { PF, PT_LOAD, PT_NOTE } from '../../firmware/elf/segments.ts';
import {
  ET_CORE,
  MAX_SEGMENTS,
  type CoreFormat,
  type Note,
} from '../formats/core-file/elf-notes.ts';
import type { MemoryPiece } from '../model/crash.ts';

export { MAX_SEGMENTS };
export type { CoreFormat, Note };

type Field = [size: 2 | 4 | 8, value: number];

export function packFields({ littleEndian }: CoreFormat, fields: Field[]): Uint8Array {
  const view = new DataView(new ArrayBuffer(fields.reduce((sum, [size]) => sum + size, 0)));
  let at = 0;
  for (const [size, value] of fields) {
    if (size === 2) view.setUint16(at, value, littleEndian);
    else if (size === 4) view.setUint32(at, value, littleEndian);
    else view.setBigInt64(at, BigInt(value), littleEndian);
    at += size;
  }
  return new Uint8Array(view.buffer);
}

export const packWords = (format: CoreFormat, words: number[]): Uint8Array =>
  packFields(
    format,
    words.map((word) => [format.wordSize, word]),
  );

const padded = (bytes: Uint8Array): Uint8Array[] => [bytes, new Uint8Array(-bytes.length & 3)];

function packNote(format: CoreFormat, { owner, type, contents }: Note): Uint8Array[] {
  const name = encodeUtf8(`${owner}\0`);
  const header = packFields(format, [
    [4, name.length],
    [4, contents.length],
    [4, type],
  ]);
  return [header, ...padded(name), ...padded(contents)];
}

export interface PackedSegment extends MemoryPiece {
  type: number;
  flags: number;
  /** The size that its header states, if that is more than its bytes. Only the last may have one. */
  statedSize?: number;
}

export function packCore(format: CoreFormat, notes: Note[], memory: MemoryPiece[]): Uint8Array {
  const bytes = concatBytes(notes.flatMap((note) => packNote(format, note)));
  return packSegments(format, [
    { type: PT_NOTE, flags: PF.read, address: 0, bytes },
    ...memory.map((piece) => ({ ...piece, type: PT_LOAD, flags: PF.read })),
  ]);
}

export function packSegments(format: CoreFormat, segments: PackedSegment[]): Uint8Array {
  const { wordSize: word, littleEndian, machine } = format;
  if (segments.length > MAX_SEGMENTS) {
    throw new SnoutError(
      'RESOURCE_EXHAUSTED',
      `The crash has ${segments.length - 1} separate pieces of memory, and a core file holds fewer than ${MAX_SEGMENTS}.`,
    );
  }
  const [headerSize, entrySize] = word === 4 ? [52, 32] : [64, 56];
  const identity = new Uint8Array(16);
  identity.set([...encodeUtf8(ELF_MAGIC), word / 4, littleEndian ? 1 : 2, 1]);
  const [version, entry, flags, noSections] = [1, 0, 0, 0];
  const header = packFields(format, [
    [2, ET_CORE],
    [2, machine],
    [4, version],
    [word, entry],
    [word, headerSize],
    [word, noSections],
    [4, flags],
    [2, headerSize],
    [2, entrySize],
    [2, segments.length],
    [2, noSections],
    [2, noSections],
    [2, noSections],
  ]);
  let offset = headerSize + entrySize * segments.length;
  const entries = segments.map(({ type, flags, address, bytes, statedSize }) => {
    const isNotes = type === PT_NOTE;
    const length = statedSize ?? bytes.length;
    const extent = [offset, address, address, length, isNotes ? 0 : length];
    const middle = extent.map((value): Field => [word, value]);
    // The flags come second in a 64-bit file, and last but one in a 32-bit file.
    middle.splice(word === 4 ? middle.length : 0, 0, [4, flags]);
    offset += length;
    return packFields(format, [[4, type], ...middle, [word, isNotes ? 4 : 1]]);
  });
  return concatBytes([identity, header, ...entries, ...segments.map(({ bytes }) => bytes)]);
}
