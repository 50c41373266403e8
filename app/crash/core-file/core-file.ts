import { hex, type Address } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { lookupAddress } from '../../firmware/call-frames/machine-frame.ts';
import { CodeMarks } from '../../firmware/disassembly/code-marks.ts';
import { PROCESSORS } from '../../firmware/processors/list.ts';
import { diagnose } from '../analysis/diagnosis.ts';
import type { DiagnosisKind } from '../analysis/report.ts';
import type { Core } from '../core/core.ts';
import { stacksOf, type Stack } from '../memory/stack.ts';
import { coreMemory, FILLER } from './core-memory.ts';
import { crashNote } from './crash-note.ts';
import { packCore } from './elf-core.ts';
import { mappingsNote, targetDescriptionNote, threadNote } from './notes.ts';
import { threadStateOf } from './thread-state.ts';

const [SIGILL, SIGTRAP, SIGABRT, SIGBUS, SIGFPE, SIGSEGV] = [4, 5, 6, 7, 8, 11];
const SIGNALS: Partial<Record<DiagnosisKind, number>> = {
  assert: SIGABRT,
  'unaligned-access': SIGBUS,
  'divide-by-zero': SIGFPE,
  'undefined-instruction': SIGILL,
  lockup: SIGTRAP,
  fault: SIGTRAP,
  deadlock: 0,
  hang: 0,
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
  const processor = core.processor ?? core.program?.processor;
  const stacks = stacksOf(core).sort((a, b) => Number(b.isFaulting) - Number(a.isFaulting));
  const names = Object.values(PROCESSORS).flatMap((one) => (one.coreFile ? one.name : []));
  if (!processor?.coreFile || stacks.length === 0) {
    throw new SnoutError(
      'FAILED_PRECONDITION',
      processor?.coreFile
        ? 'A core file needs registers or threads, and the crash has neither.'
        : `A core file can be made only for ${names.join(' and ')}, and the crash ${processor ? `is from ${processor.name}` : 'names neither'}.`,
    );
  }
  const space = core.memory;
  const { wordSize, littleEndian } = space;
  const format = { machine: processor.elfMachine, wordSize, littleEndian };
  const states = stacks.map((stack) => threadStateOf(core, processor, stack));
  const { coreFile: rules, globalPointer: gp } = processor;
  const elf = gp === undefined ? undefined : core.firmware?.elf;
  const globalPointer = elf && new CodeMarks(elf).globalPointer;
  const signal = SIGNALS[diagnose(core).kind] ?? SIGSEGV;
  const notes = states.map(({ pc = FILLER, status, registers }, index) => {
    const values = registers.map((value, r) => (r === gp ? globalPointer : value) ?? FILLER);
    return threadNote(
      format,
      index + 1,
      index === 0 ? signal : 0,
      rules.registerSet(pc, status, values),
    );
  });
  const isBareMetal = needsBareMetalRules(core, stacks, rules.lowestLinuxPc ?? -Infinity);
  const target = rules.describeTarget(isBareMetal);
  notes.push(mappingsNote(format), ...(target ? [targetDescriptionNote(target)] : []));
  const rebuilt = states.map((state) =>
    [...state.rebuilt].filter(([address]) => space.word(address) === undefined),
  );
  const filled = isBareMetal ? core.images?.all.map((image) => image.elf) : undefined;
  const memory = coreMemory(format, space, new Map(rebuilt.flat()), filled);
  notes.push(crashNote(core, processor, memory));

  const threads = stacks.map(({ name }) => name);
  const caveat = (applies: (index: number) => boolean, text: string): string[] => {
    const numbers = threads.flatMap((_, index) => (applies(index) ? [index + 1] : []));
    return numbers.length > 0
      ? [`Thread${numbers.length > 1 ? 's' : ''} ${numbers.join(', ')}: ${text}`]
      : [];
  };

  const caveats = [
    ...caveat(
      (i) => states[i]!.pc === undefined,
      'the pc was not captured, so GDB finds no frames.',
    ),
    ...caveat(
      (i) => states[i]!.registers.includes(undefined, rules.firstGeneral),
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

/** Under its bare-metal rules, GDB reads memory that was not captured, so they are not the default. */
function needsBareMetalRules({ program }: Core, stacks: Stack[], lowestLinuxPc: Address): boolean {
  const addresses = stacks.flatMap(({ frames }) => frames.slice(0, -1).map(lookupAddress));
  return addresses.some(
    (address) =>
      address <= lowestLinuxPc && program?.isCode(address) && !program.tableRule(address),
  );
}
