import { hex, type Address } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import type { Core } from '../analysis/core.ts';
import { diagnose } from '../analysis/diagnosis.ts';
import type { DiagnosisKind } from '../analysis/report.ts';
import { CodeMarks } from '../../firmware/disassembly/code-marks.ts';
import { EM_ARM, EM_RISCV } from '../../firmware/elf/elf-file.ts';
import { AddressSpace } from '../memory/address-space.ts';
import { stacksOf, type Stack } from '../memory/stack.ts';
import { RISCV_GP, type CpuFamily } from '../../firmware/processors/architecture.ts';
import { declaredFamily } from '../snapshot/cpu-state.ts';
import { lookupAddress } from '../../firmware/call-frames/machine-frame.ts';
import { PSR_THUMB } from '../unwind/exception-frame.ts';
import { coreMemory, FILLER } from './core-memory.ts';
import { packCore } from './elf-core.ts';
import { cortexMNote, mappingsNote, threadNote } from './notes.ts';
import { threadStateOf, type ThreadState } from './thread-state.ts';

/** Under its Linux rules, GDB takes a function below here for the outermost, unless a table says otherwise. */
const LOWEST_LINUX_PC = 0x8000;

const [SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV] = [4, 5, 6, 7, 8, 11];
const SIGNALS: Partial<Record<DiagnosisKind, number>> = {
  assert: SIGABRT,
  'unaligned-access': SIGBUS,
  'divide-by-zero': SIGFPE,
  'undefined-instruction': SIGILL,
  fault: SIGTRAP,
  'no-fault': 0,
};

export interface CoreFile {
  bytes: Uint8Array;
  /** The names of GDB's threads 1, 2 and so on. The one that crashed comes first. */
  threads: string[];
  /** Sentences about what GDB will show that the snapshot does not hold. */
  caveats: string[];
}

/** An ELF core file of the registers, the captured memory and the firmware's read-only sections. */
export function makeCoreFile(core: Core): CoreFile {
  const family =
    core.cpu?.family ?? declaredFamily(core.snapshot) ?? core.program?.architecture.family;
  const stacks = stacksOf(core).sort((a, b) => Number(b.isFaulting) - Number(a.isFaulting));
  if (!family || stacks.length === 0) {
    throw new SnoutError(
      'FAILED_PRECONDITION',
      family
        ? 'A core file needs registers or threads, and the snapshot has neither.'
        : 'A core file can be made only for Cortex-M and RISC-V, and the snapshot names neither.',
    );
  }
  const space = AddressSpace.of(core);
  const { wordSize, littleEndian } = space;
  const format = { machine: family === 'arm' ? EM_ARM : EM_RISCV, wordSize, littleEndian };
  const states = stacks.map((stack) => threadStateOf(core, family, stack));
  const elf = family === 'riscv' ? core.firmware?.elf : undefined;
  const globalPointer = elf && new CodeMarks(elf).globalPointer;
  const signal = SIGNALS[diagnose(core).kind] ?? SIGSEGV;
  const notes = states.map((state, index) =>
    threadNote(
      format,
      index + 1,
      index === 0 ? signal : 0,
      registerSet(family, state, globalPointer),
    ),
  );
  const isBareMetal = family === 'arm' && needsBareMetalRules(core, stacks);
  notes.push(mappingsNote(format), ...(family === 'arm' ? [cortexMNote(isBareMetal)] : []));
  const rebuilt = states.map((state) =>
    [...state.rebuilt].filter(([address]) => space.word(address) === undefined),
  );
  const filled = isBareMetal ? core.firmware?.elf : undefined;
  const memory = coreMemory(format, space, new Map(rebuilt.flat()), filled);

  const threads = stacks.map(({ name }) => name);
  const caveat = (applies: (index: number) => boolean, text: string): string[] => {
    const numbers = threads.flatMap((_, index) => (applies(index) ? [index + 1] : []));
    return numbers.length > 0
      ? [`Thread${numbers.length > 1 ? 's' : ''} ${numbers.join(', ')}: ${text}`]
      : [];
  };
  const firstGeneral = family === 'arm' ? 0 : RISCV_GP + 2;
  const caveats = [
    ...caveat(
      (i) => states[i]!.pc === undefined,
      'the pc was not captured, so GDB finds no frames.',
    ),
    ...caveat(
      (i) => states[i]!.registers.includes(undefined, firstGeneral),
      `registers that were not captured read as ${hex(FILLER)}.`,
    ),
    ...caveat(
      (i) => rebuilt[i]!.length > 0,
      `return addresses were rebuilt from the device's own backtrace, and the words between them read as ${hex(FILLER)}.`,
    ),
    ...(isBareMetal ? [`Variables that were not captured read as ${hex(FILLER)}.`] : []),
  ];
  return { bytes: packCore(format, notes, memory), threads, caveats };
}

function registerSet(
  family: CpuFamily,
  { pc = FILLER, status = PSR_THUMB, registers }: ThreadState,
  globalPointer: Address | undefined,
): number[] {
  const values = registers.map((value) => value ?? FILLER);
  // Linux ends the set with the r0 of a system call.
  if (family === 'arm') return [...values, pc, status, 0];
  values[RISCV_GP] = globalPointer ?? FILLER;
  return [pc, ...values.slice(1)];
}

/** Those rules cost GDB's refusal to read what was not captured, so they are not the default. */
function needsBareMetalRules({ program }: Core, stacks: Stack[]): boolean {
  const addresses = stacks.flatMap(({ frames }) => frames.slice(0, -1).map(lookupAddress));
  return addresses.some(
    (address) =>
      address <= LOWEST_LINUX_PC && program?.isCode(address) && !program.tableRule(address),
  );
}
