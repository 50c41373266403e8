// An ELF core file, from GDB's `gcore` or from Snout itself, as a crash.
import { encodeUtf8, startsWith, toHex } from '../../../base/bytes.ts';
import { SnoutError, unlessDamaged } from '../../../base/error.ts';
import { Reader } from '../../../base/reader.ts';
import { EM_AARCH64 } from '../../../firmware/elf/elf-file.ts';
import { PF } from '../../../firmware/elf/segments.ts';
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type {
  CpuFamily,
  NamedRegisters,
  Processor,
} from '../../../firmware/processors/processor.ts';
import { crashOfCore } from '../../model/blank.ts';
import type { CapturedCore, CapturedRange, CapturedThread } from '../../model/crash.ts';
import type { CrashContent } from '../../model/crash.ts';
import type { CrashFormat } from '../format.ts';
import { isElfCore, readCoreHeaders, readElfCore } from './elf-notes.ts';
import type { CoreFormat, CoreSegment, ElfCore } from './elf-notes.ts';
import { isGuessed, readRuns } from './guessed-memory.ts';
import { isFiller, isOwnCore, readNotedCrash, withoutFiller } from './own-core.ts';
import { readThreads, type CoreThread } from './thread-notes.ts';

/** Only a process has an auxiliary vector. */
const NT_AUXV = 6;
const MAX_SEARCHED_BYTES = 64 << 20;
const COMPUTERS: Partial<Record<number, string>> = {
  3: 'x86',
  62: 'x86-64',
  [EM_AARCH64]: 'AArch64',
};

const SAVE_ALL_RAM =
  "`gcore` saves only the ELF's sections. Save all of RAM too, with `dump binary memory`.";
const HOW_TO_CAPTURE: CapturedCore['howToCapture'] = {
  'thread-stack-pointer':
    'GDB leaves psp out of a core file. Save `info registers` with psp too, or let the handler return to the faulting instruction before `gcore`.',
  stack: SAVE_ALL_RAM,
  memory: SAVE_ALL_RAM,
};
const HOW_TO_CAPTURE_STATUS: Partial<Record<CpuFamily, string>> = {
  arm: 'A core file has no fault status. Note `x/5xw 0xE000ED28` too: CFSR, HFSR, DFSR, MMFAR and BFAR.',
  riscv: 'To have mepc, mcause and mtval in the core file, run `set osabi none` before `gcore`.',
};

/** Fails unless Snout reads cores of this machine. */
export function processorOfCore({ machine }: CoreFormat): Processor {
  const processor = Object.values(PROCESSORS).find(({ elfMachine }) => elfMachine === machine);
  if (processor?.coreFile) return processor;
  const computer = COMPUTERS[machine];
  throw computer
    ? ofComputer(computer)
    : new SnoutError(
        'UNIMPLEMENTED',
        `This is a core file of ${processor?.name ?? `ELF machine ${machine}`}, and Snout reads GDB's core files only for Cortex-M and RISC-V.`,
      );
}

const ofComputer = (kind: string): SnoutError =>
  new SnoutError(
    'UNIMPLEMENTED',
    `This is the core dump of a program on a computer (${kind}), and not of firmware. Open it with GDB.`,
  );

/** Sections come first, since they were read for certain. */
function realMemory({ memory }: ElfCore): CoreSegment[] {
  const extents = memory.map(({ address, bytes }) => ({ address, size: bytes.length }));
  const guessed = new Set(memory.filter((_, index) => isGuessed(extents, index)));
  const read = [...guessed].flatMap(({ address, bytes }) =>
    readRuns(bytes.length, (at, size) => bytes.subarray(at, at + size)).map(({ offset, size }) => ({
      address: address + offset,
      bytes: bytes.subarray(offset, offset + size),
      flags: PF.write,
    })),
  );
  return [...memory.filter((one) => one.bytes.length > 0 && !guessed.has(one)), ...read];
}

/**
 * No header names the note of the build id, but it is copied with the other sections. It counts if
 * it is a segment of its own, or the only one in read-only memory: RAM may hold an update's.
 */
function buildIdIn(memory: CoreSegment[], littleEndian: boolean): string | null {
  const ids = new Set<string>();
  let searched = 0;
  for (const { address, bytes, flags } of memory) {
    const reader = new Reader(bytes, 'A note', littleEndian);
    const end = flags & PF.write || searched > MAX_SEARCHED_BYTES ? 1 : bytes.length;
    searched += end;
    for (let at = -address & 3; at < end; at += 4) {
      if (bytes[at + 12] !== 0x47 || !startsWith(bytes.subarray(at + 12), 'GNU\0')) continue;
      const note = reader.at(at);
      const [nameSize, size, type] = [note.u32(), note.u32(), note.u32()];
      if (nameSize !== 4 || type !== 3 || size < 4 || size > 64 || 4 + size > note.remaining)
        continue;
      const id = toHex(bytes.subarray(at + 16, at + 16 + size));
      if (bytes.length < 20 + size) return id;
      ids.add(id);
    }
  }
  return ids.size === 1 ? [...ids][0]! : null;
}

/** A thread that did not stop the processor goes on at its own pc, and never at that of a trap. */
function resumingAtPc({ pc, ...others }: NamedRegisters, processor: Processor): NamedRegisters {
  return pc === undefined ? others : { [processor.faults.pcName]: pc, ...others };
}

/** GDB names a thread only by a number, and gives bare firmware one thread that means nothing. */
function threadsOf(threads: CoreThread[], processor: Processor): CapturedThread[] {
  if (threads.length < 2) return [];
  return threads.map(({ id, registers }, index) => ({
    name: encodeUtf8(`Thread ${index + 1}`),
    id: BigInt(id),
    ...(index === 0
      ? { state: 'RUNNING', isActive: true }
      : {
          state: 'UNKNOWN',
          registers: resumingAtPc(registers, processor),
          stackPointer: registers['sp'],
        }),
  }));
}

function read(bytes: Uint8Array): CrashContent {
  const core = readElfCore(bytes);
  const processor = processorOfCore(core);
  const { family } = processor;
  if (core.notes.some(({ owner, type }) => owner === 'CORE' && type === NT_AUXV))
    throw ofComputer(`${processor.architectureName} Linux`);
  const noted = readNotedCrash(core, family);
  if (noted) return noted;

  const isOwn = isOwnCore(core);
  const problems = [...core.problems];
  const threads = readThreads(core, processor, problems).map(({ id, registers }) => ({
    id,
    registers: isOwn ? resumingAtPc(withoutFiller(registers), processor) : registers,
  }));
  const memory = realMemory(core).filter((one) => !isOwn || !isFiller(one, core.littleEndian));
  const status = HOW_TO_CAPTURE_STATUS[family];
  const known = {
    build: { id: buildIdIn(memory, core.littleEndian) },
    threads: threadsOf(threads, processor),
    memory: memory.map(({ address, bytes }): CapturedRange => ({ kind: 'region', address, bytes })),
    howToCapture: isOwn ? undefined : { ...HOW_TO_CAPTURE, 'fault-status': status },
  };
  const registers = threads[0]?.registers ?? null;
  return crashOfCore({ family, registers, isHalted: !isOwn }, known, problems);
}

/** The section table, if there is one, comes last. */
function lengthOf(bytes: Uint8Array): number {
  const { wordSize, littleEndian, segments } = readCoreHeaders(bytes);
  const header = new Reader(bytes, 'The ELF header', littleEndian, 24 + wordSize);
  const [segmentsAt, sectionsAt] = [header.word(wordSize), header.word(wordSize)];
  const headerSize = header.at(header.skip(6) + 4).u16();
  const ends = [segmentsAt, sectionsAt].map((at) => at + header.u16() * header.u16());
  const end = segments.reduce(
    (last, { offset, fileSize }) => Math.max(last, offset + fileSize),
    Math.max(64, headerSize, ...ends),
  );
  return Math.min(end, bytes.length);
}

export const CORE_FILE: CrashFormat = {
  id: 'gdb-core',
  title: 'ELF core file',
  mayBegin: isElfCore,
  read,
  lengthOf: (bytes) => unlessDamaged(() => lengthOf(bytes)) ?? bytes.length,
};
