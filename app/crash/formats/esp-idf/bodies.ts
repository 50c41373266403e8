// The two kinds of body that a core dump can have, read into one shape.
import type { Address } from '../../../base/address.ts';
import { decodeUtf8, uint32At } from '../../../base/bytes.ts';
import { EM_XTENSA } from '../../../firmware/elf/elf-file.ts';
import type { AddressRange } from '../../../firmware/elf/range-index.ts';
import type { CpuFamily } from '../../../firmware/processors/processor.ts';
import type { MemoryPiece } from '../../model/crash.ts';
import { NT_PRSTATUS, readCoreHeaders, readElfCore } from '../core-file/elf-notes.ts';
import { familyOfChip, MAX_TASKS, type DumpHeader } from './header.ts';

export const NOTE = { info: 8266, extra: 677, task: 678, panic: 679 };
const REGISTERS_OFFSET = 72;
const EXCEPTION_REGISTERS: Partial<Record<number, string>> = { 232: 'exccause', 238: 'excvaddr' };

export interface DumpedTask {
  tcb: Address;
  /** From the saved registers up. Absent where all of RAM was dumped instead. */
  stack?: MemoryPiece;
  /** Where the stack began, if only its lower part was read. */
  stackEnd?: Address;
  /** The words that GDB takes the registers from. */
  registerSet?: number[];
  name?: Uint8Array;
}

export interface DumpBody {
  family: CpuFamily;
  chip?: number;
  tasks: DumpedTask[];
  memory: MemoryPiece[];
  crashedTcb?: Address;
  /** Older dumps do not say. */
  isInInterrupt?: boolean;
  exceptionRegisters?: Record<string, number>;
  panicText?: string;
  elfDigest?: string;
  problems: string[];
}

const wordsOf = (bytes: Uint8Array): number[] =>
  Array.from({ length: Math.min(bytes.length >> 2, 256) }, (_, i) => uint32At(bytes, 4 * i));
const textOf = (bytes: Uint8Array): string => decodeUtf8(bytes.subarray(0, 4096)).split('\0')[0]!;

/** `ends` has the offset at which each part ends, as far as the headers that were read say. */
export function readBinaryBody(
  dump: Uint8Array,
  header: DumpHeader,
): DumpBody & { ends: number[] } {
  const [tasks, memory, ends]: [DumpedTask[], MemoryPiece[], number[]] = [[], [], []];
  let at = header.size;
  const take = (size: number): Uint8Array => {
    const bytes = dump.subarray(at, at + size);
    ends.push((at += size + (-size & 3)));
    return bytes;
  };
  while (tasks.length < header.tasks && at + 12 <= dump.length) {
    const [tcb = 0, top = 0, end = 0] = wordsOf(take(12));
    memory.push({ address: tcb, bytes: take(header.tcbSize) });
    const stack = { address: Math.min(top, end), bytes: take(Math.abs(end - top)) };
    memory.push(stack);
    tasks.push({ tcb, stack, stackEnd: Math.max(top, end) });
  }
  for (let i = 0; i < Math.min(header.segments, MAX_TASKS) && at + 8 <= dump.length; i++) {
    const [address = 0, size = 0] = wordsOf(take(8));
    memory.push({ address, bytes: take(size) });
  }
  const family = familyOfChip(header.chip);
  return { family, tasks, memory, crashedTcb: tasks[0]?.tcb, problems: [], ends };
}

/** The offsets at which the program headers and each segment end. */
export function elfPartEnds(elf: Uint8Array): number[] {
  const { segments } = readCoreHeaders(elf);
  return segments.flatMap(({ offset, fileSize }, i) => [...(i ? [] : [offset]), offset + fileSize]);
}

/** `lost` is a range of offsets that holds zeros in place of its segments. */
export function readElfBody(elf: Uint8Array, lost?: AddressRange): DumpBody {
  const { machine, notes, memory: segments, problems } = readElfCore(elf);
  const memory = segments.map(({ address, bytes }) => {
    const offset = bytes.byteOffset - elf.byteOffset;
    const isLost = lost && offset < lost.end && offset + bytes.length > lost.start;
    return { address, bytes: isLost ? bytes.subarray(0, 0) : bytes };
  });
  const notesOf = (type: number): Uint8Array[] =>
    notes.flatMap((note) => (note.type === type ? [note.contents] : [])).slice(0, MAX_TASKS);

  // The device writes each task's control block as a segment, and its stack as the next one.
  const places = new Map(memory.map(({ address }, i) => [address, i] as const).reverse());
  const listed: DumpedTask[] = notesOf(NT_PRSTATUS).map((note) => ({
    tcb: uint32At(note, 24),
    registerSet: wordsOf(note.subarray(REGISTERS_OFFSET)),
  }));
  const tcbs = segments.filter(({ bytes }) => bytes.length === segments[0]!.bytes.length);
  const found = listed.length > 0 ? listed : tcbs.map(({ address }) => ({ tcb: address }));
  const names = new Map(notesOf(NOTE.task).map((note) => [uint32At(note, 8), note.subarray(20)]));
  const tasks = found.slice(0, MAX_TASKS).map((task) => ({
    ...task,
    stack: memory[(places.get(task.tcb) ?? NaN) + 1],
    name: names.get(task.tcb),
  }));

  // Espressif's tools add a second, shorter note of this type, with the chip's revision.
  const [info] = notesOf(NOTE.info).sort((a, b) => b.length - a.length);
  const digest = info && textOf(info.subarray(4)).toLowerCase();
  const [crashedTcb = tasks[0]?.tcb, ...extra] = wordsOf(notesOf(NOTE.extra)[0] ?? elf.slice(0, 0));
  const exceptionRegisters: Record<string, number> = {};
  for (let i = 0; i + 1 < extra.length; i += 2) {
    const name = EXCEPTION_REGISTERS[extra[i]!];
    if (name) exceptionRegisters[name] = extra[i + 1]!;
  }
  return {
    family: machine === EM_XTENSA ? 'xtensa' : 'riscv',
    chip: info && uint32At(info, 0) >>> 16,
    tasks,
    memory,
    crashedTcb,
    isInInterrupt: extra.length % 2 === 1 ? extra.at(-1) !== 0 : undefined,
    exceptionRegisters,
    panicText: notesOf(NOTE.panic).map(textOf).join('\n') || undefined,
    elfDigest: digest && /^[\da-f]{4,64}$/.test(digest) && /[^0]/.test(digest) ? digest : undefined,
    problems,
  };
}
