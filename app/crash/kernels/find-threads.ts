// The threads of a core: those that its file lists, and those that a kernel's lists in RAM have.
import { plural } from '../../base/text.ts';
import { SHF_WRITE } from '../../firmware/elf/elf-file.ts';
import type { Core, MatchedCore } from '../core/core.ts';
import type { CapturedThread } from '../model/crash.ts';
import type { CrashMemory } from '../model/memory.ts';
import { markCorrupt } from './corrupt-threads.ts';
import type { KernelThreads } from './kernel.ts';
import { KERNELS } from './list.ts';
import { mergeThreads } from './merge-threads.ts';
import { withLiveRegisters } from './running.ts';
import { TypedMemory } from './typed-memory.ts';

const kernelIn = new WeakMap<CrashMemory, KernelThreads | undefined>();

export function findThreads(core: MatchedCore): Pick<Core, 'threads' | 'kernel' | 'cpu'> {
  const listed = markCorrupt(core.captured.threads, core);
  if (!kernelIn.has(core.memory)) kernelIn.set(core.memory, readKernel(core));
  const found = kernelIn.get(core.memory);
  if (!found) return { threads: soundFirst(listed), kernel: null, cpu: core.cpu };
  const { threads, handlerStacks, completeRegisters, ...kernel } = found;
  const cpu = withMoreRegisters(core, completeRegisters);
  const merged = withLiveRegisters(mergeThreads(listed, threads), { ...core, cpu }, handlerStacks);
  return {
    threads: soundFirst(merged.map((one) => withCapturedSize(one, core.memory))),
    kernel,
    cpu,
  };
}

function withMoreRegisters(
  { cpu, processor }: MatchedCore,
  complete: KernelThreads['completeRegisters'],
): Core['cpu'] {
  const registers = cpu && complete?.(cpu.registers);
  return registers && processor
    ? { ...processor.faults.readState(registers), pc: cpu.pc, fault: cpu.fault }
    : cpu;
}

function readKernel({ firmware, memory, captured }: MatchedCore): KernelThreads | undefined {
  const holdsVariables =
    memory.ranges.some(({ kind }) => kind === 'region') &&
    firmware?.elf.sections.some(
      ({ flags, address, size }) => flags & SHF_WRITE && memory.hasCapturedAny(address, size),
    );
  // An ESP-IDF dump has the control blocks, which say much even without the lists.
  const holdsBlocks = captured.threads.some(({ id }) => id && memory.hasCapturedAny(Number(id), 1));
  if (!(holdsVariables || holdsBlocks) || firmware?.detail !== 'lines') return undefined;
  const typed = new TypedMemory(firmware, memory);
  for (const kernel of KERNELS) {
    const found = kernel.read(typed);
    if (found) return found;
  }
  return undefined;
}

const isCorrupt = ({ state }: CapturedThread): boolean => state === 'CORRUPT';

const soundFirst = (threads: CapturedThread[]): CapturedThread[] => [
  ...threads.filter((thread) => !isCorrupt(thread)),
  ...threads.filter(isCorrupt),
];

function withCapturedSize(thread: CapturedThread, memory: CrashMemory): CapturedThread {
  const { stackPointer: sp, stackStart: start, stackCaptured } = thread;
  if (stackCaptured || sp === undefined || start === undefined) return thread;
  return { ...thread, stackCaptured: memory.read(sp, start - sp, true).length };
}

/** One sentence for them all, so that they do not drown the sound ones. */
export function describeCorrupt(threads: CapturedThread[]): string[] {
  const { length } = threads.filter(isCorrupt);
  if (length === 0) return [];
  const are = length === 1 ? 'is' : 'are';
  return [
    `${plural(length, 'thread record')} ${are} corrupt. Something overwrote the kernel's lists or control blocks, as a stack overflow can.`,
  ];
}
