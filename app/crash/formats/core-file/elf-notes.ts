// The segments and notes of an ELF file of type ET_CORE, whoever wrote it. The section table is not
// read: it only repeats the segments, and a file that is cut short loses it first.
import { hex } from '../../../base/address.ts';
import { decodeUtf8 } from '../../../base/bytes.ts';
import { Reader } from '../../../base/reader.ts';
import { PT_LOAD, PT_NOTE, readSegments, type Segment } from '../../../firmware/elf/segments.ts';
import type { MemoryPiece } from '../../model/crash.ts';

export { ET_CORE, isElfCore } from '../../../firmware/elf/core-type.ts';

export const NT_PRSTATUS = 1;
export const NT_FILE = 0x46494c45;
export const NT_GDB_TDESC = 0xff000000;
/** The header counts segments in 16 bits, of which the highest value is an escape. */
export const MAX_SEGMENTS = 0xfffe;
export const MAX_NOTES = 1 << 16;
const NOTE_HEADER_BYTES = 12;

export interface CoreFormat {
  machine: number;
  wordSize: 4 | 8;
  littleEndian: boolean;
}

export interface Note {
  owner: string;
  type: number;
  contents: Uint8Array;
}

export interface CoreSegment extends MemoryPiece {
  /** Of `PF`. */
  flags: number;
}

export interface ElfCore extends CoreFormat {
  notes: Note[];
  /** In the order of the file. Each has only the bytes that the file holds, so it may be empty. */
  memory: CoreSegment[];
  /** What is cut off or damaged, in sentences. */
  problems: string[];
}

/** Where a thread's NT_PRSTATUS note has its id and its registers. */
export const prstatusLayout = ({ wordSize }: CoreFormat): { idAt: number; registersAt: number } =>
  wordSize === 4 ? { idAt: 24, registersAt: 72 } : { idAt: 32, registersAt: 112 };

/** `head` must reach to the end of the program headers. */
export function readCoreHeaders(head: Uint8Array): CoreFormat & { segments: Segment[] } {
  const header = new Reader(head, 'The ELF header', head[5] !== 2, 4);
  const elfClass = header.u8();
  if (elfClass !== 1 && elfClass !== 2) throw header.damage(`its class is ${elfClass}`, 4);
  const format: CoreFormat = {
    machine: header.at(18).u16(),
    wordSize: elfClass === 1 ? 4 : 8,
    littleEndian: header.littleEndian,
  };
  const segments = readSegments({ ...format, bytes: head }, MAX_SEGMENTS).filter(
    ({ type, offset, fileSize }) =>
      (type === PT_LOAD || type === PT_NOTE) && offset >= 0 && fileSize >= 0,
  );
  return { ...format, segments };
}

/** Adds the notes of one segment, and tells whether all of it was readable. */
function addNotes(bytes: Uint8Array, littleEndian: boolean, notes: Note[]): boolean {
  const reader = new Reader(bytes, 'A note', littleEndian);
  while (reader.remaining >= NOTE_HEADER_BYTES && notes.length < MAX_NOTES) {
    const [nameSize, size, type] = [reader.u32(), reader.u32(), reader.u32()];
    const namePadding = -nameSize & 3;
    if (nameSize + namePadding + size > reader.remaining) return false;
    // Some writers count the padding as part of the name.
    const name = reader.take(nameSize + namePadding).subarray(0, Math.min(nameSize, 64));
    notes.push({ owner: decodeUtf8(name).split('\0')[0]!, type, contents: reader.take(size) });
    reader.offset += -size & 3;
  }
  return reader.remaining < NOTE_HEADER_BYTES;
}

/** Throws only if the headers are unreadable. */
export function readElfCore(bytes: Uint8Array): ElfCore {
  const { segments, ...format } = readCoreHeaders(bytes);
  const core: ElfCore = { ...format, notes: [], memory: [], problems: [] };
  let missing = 0;
  let damagedAt: number | undefined;
  for (const { type, flags, address, offset, fileSize } of segments) {
    const held = bytes.subarray(offset, offset + fileSize);
    missing += fileSize - held.length;
    if (type === PT_LOAD) core.memory.push({ address, bytes: held, flags });
    else if (!addNotes(held, format.littleEndian, core.notes) && held.length === fileSize)
      damagedAt ??= offset;
  }
  if (damagedAt !== undefined)
    core.problems.push(`Some of the notes at offset ${hex(damagedAt)} are unreadable.`);
  if (missing > 0)
    core.problems.push(`The core file is cut short: it lacks ${missing} bytes of its contents.`);
  return core;
}
