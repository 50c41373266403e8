// A core file that Snout wrote. For GDB's sake it holds filler and the ELF's own bytes, which must
// not be read back as captured. A note of JSON says which segments were, and keeps what GDB's notes
// have no place for, such as names and fault status. The first release wrote no such note.
import { decodeUtf8, encodeUtf8, startsWith } from '../../../base/bytes.ts';
import type { CpuFamily, NamedRegisters } from '../../../firmware/processors/processor.ts';
import { crashOfCore } from '../../model/blank.ts';
import type { CapturedRange, CapturedThread, CrashContent } from '../../model/crash.ts';
import type { StatedFault } from '../../model/crash.ts';
import { NT_FILE, type CoreSegment, type ElfCore } from './elf-notes.ts';

/** For what the format cannot leave out. A 0 would pass for a value. */
export const FILLER = 0xdeadbeef;
/** The name of the one mapped file that Snout's cores list. */
export const NO_MAPPING = '/dev/null\0';
export const SNOUT_OWNER = 'SNOUT';
export const NT_SNOUT_CRASH = 0x534e4f01;
const MAX_NOTE_BYTES = 32 << 20;

const STACK_FIELDS = [
  'stackStart',
  'stackLimit',
  'stackPointer',
  'stackPeak',
  'stackCaptured',
] as const;

type NotedThread = Omit<CapturedThread, 'name' | 'id'> & { name?: string; id?: string };

/** Files hold this, so fields may be added and never changed. */
export interface CrashNote {
  buildId?: string;
  elfDigest?: string;
  device?: string;
  reason?: string;
  isFatal: boolean;
  registers?: NamedRegisters;
  isHalted?: boolean;
  statedFault?: StatedFault;
  threads: NotedThread[];
  /** One for each PT_LOAD, and null if it was not captured. */
  segments: ({ isStack: boolean; name?: string } | null)[];
}

/** A file can hold any JSON, so the note is checked before it is believed. */
type Check = (value: unknown) => boolean;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const text: Check = (value) => typeof value === 'string';
const flag: Check = (value) => typeof value === 'boolean';
const integer: Check = Number.isInteger;
const matching =
  (pattern: RegExp): Check =>
  (value) =>
    typeof value === 'string' && pattern.test(value);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const registerSet: Check = (value) => isObject(value) && Object.values(value).every(integer);
const record =
  (required: Record<string, Check>, optional: Record<string, Check>): Check =>
  (value) =>
    isObject(value) &&
    Object.entries(required).every(([key, check]) => check(value[key])) &&
    Object.entries(optional).every(([key, check]) => value[key] === undefined || check(value[key]));

function isCrashNote(value: unknown): value is CrashNote {
  const orNull =
    (check: Check): Check =>
    (one) =>
      one === null || check(one);
  const thread = record(
    { state: text },
    {
      name: text,
      id: matching(/^\d{1,20}$/),
      isActive: flag,
      registers: registerSet,
      listedBacktrace: listOf(integer),
      ...Object.fromEntries(STACK_FIELDS.map((key) => [key, integer])),
    },
  );
  const statedFault = record(
    { cause: text, evidence: listOf(text) },
    {
      exception: orNull(text),
      flags: listOf(text),
      address: orNull(integer),
      pointerDefect: text,
      raisedBy: listOf(integer),
    },
  );
  const segment = orNull(record({ isStack: flag }, { name: text }));
  const id = matching(/^[\da-f]+$/);
  return record(
    { isFatal: flag, threads: listOf(thread), segments: listOf(segment) },
    {
      buildId: id,
      elfDigest: id,
      device: text,
      reason: text,
      registers: registerSet,
      isHalted: flag,
      statedFault,
    },
  )(value);
}

function noteOf({ notes }: ElfCore): CrashNote | undefined {
  const note = notes.find(({ owner, type }) => owner === SNOUT_OWNER && type === NT_SNOUT_CRASH);
  if (!note || note.contents.length > MAX_NOTE_BYTES) return undefined;
  try {
    const value: unknown = JSON.parse(decodeUtf8(note.contents));
    return isCrashNote(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

const bytesOf = (value: string | undefined): Uint8Array | undefined =>
  value === undefined ? undefined : encodeUtf8(value);

function threadOf(noted: NotedThread): CapturedThread {
  const { name, id, state, isActive, registers, listedBacktrace } = noted;
  return {
    ...Object.fromEntries(STACK_FIELDS.map((key) => [key, noted[key]])),
    name: bytesOf(name),
    id: id === undefined ? undefined : BigInt(id),
    state,
    isActive,
    registers,
    listedBacktrace,
  };
}

/** Undefined if the core has no readable note of Snout's. */
export function readNotedCrash(core: ElfCore, family: CpuFamily): CrashContent | undefined {
  const note = noteOf(core);
  if (note?.segments.length !== core.memory.length) return undefined;
  const { registers = null, isHalted, statedFault, buildId = null, elfDigest } = note;
  const memory = core.memory.flatMap(({ address, bytes }, index): CapturedRange[] => {
    const noted = note.segments[index];
    const kind = noted?.isStack ? 'stack' : 'region';
    return noted ? [{ kind, name: bytesOf(noted.name), address, bytes }] : [];
  });
  const known = {
    build: { id: buildId, elfDigest },
    device: bytesOf(note.device),
    reason: bytesOf(note.reason),
    isFatal: note.isFatal,
    threads: note.threads.map(threadOf),
    memory,
  };
  return crashOfCore({ family, registers, isHalted, statedFault }, known, core.problems);
}

export const isOwnCore = ({ notes, wordSize }: ElfCore): boolean =>
  notes.some(
    ({ type, contents }) =>
      type === NT_FILE && startsWith(contents.subarray(5 * wordSize), NO_MAPPING),
  );

export const withoutFiller = (registers: NamedRegisters): NamedRegisters =>
  Object.fromEntries(Object.entries(registers).filter(([, value]) => value !== FILLER));

export function isFiller({ address, bytes }: CoreSegment, littleEndian: boolean): boolean {
  const shiftAt = (at: number): number => 8 * (littleEndian ? at % 4 : 3 - (at % 4));
  return bytes.every((byte, i) => byte === ((FILLER >>> shiftAt(address + i)) & 0xff));
}
