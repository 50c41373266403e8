// The note that lets Snout read its own core file as the crash that it was made from.
import { encodeUtf8 } from '../../base/bytes.ts';
import type { NamedRegisters, Processor } from '../../firmware/processors/processor.ts';
import type { Core } from '../core/core.ts';
import { NT_SNOUT_CRASH, SNOUT_OWNER, type CrashNote } from '../formats/core-file/own-core.ts';
import type { CapturedThread } from '../model/crash.ts';
import type { MemoryRun } from '../model/memory.ts';
import type { Note } from './elf-core.ts';

/** A layout of saved contexts that the user chose is not in the file, so its results are. */
function registersOf(
  core: Core,
  processor: Processor,
  thread: CapturedThread,
): NamedRegisters | undefined {
  const trace = core.backtraces.threads.get(thread);
  const first = trace?.frames[0];
  if (!first || !trace.layout || trace.layout !== core.forcedLayout) return thread.registers;
  const named = processor.registerNames.map((name, r) => [name, first.registers[r]] as const);
  return { ...Object.fromEntries(named), [processor.faults.pcName]: first.pc };
}

/** Text is written as it was decoded, so that it stays readable without a token database. */
export function crashNote(core: Core, processor: Processor, memory: MemoryRun[]): Note {
  const { captured } = core;
  const { registers, isHalted, statedFault } = captured.readCpu(processor.family);
  const ranges = new Map(
    core.memory
      .areas()
      .toReversed()
      .map((area) => [area.start, area]),
  );
  const note: CrashNote = {
    buildId: core.buildId ?? undefined,
    elfDigest: captured.build.elfDigest,
    device: core.device ?? undefined,
    reason: core.text(captured.reason) ?? undefined,
    isFatal: captured.isFatal,
    registers: registers ?? undefined,
    isHalted,
    statedFault,
    threads: core.threads.map((thread) => ({
      name: core.threadName(thread) ?? undefined,
      id: thread.id?.toString(),
      state: thread.state,
      isActive: thread.isActive,
      registers: registersOf(core, processor, thread),
      stackStart: thread.stackStart,
      stackLimit: thread.stackLimit,
      stackPointer: thread.stackPointer,
      stackPeak: thread.stackPeak,
      stackCaptured: thread.stackCaptured,
      listedBacktrace: thread.listedBacktrace,
    })),
    segments: memory.map(({ address, isCaptured }) => {
      const { kind, name } = ranges.get(address) ?? {};
      return isCaptured ? { isStack: kind === 'stack', name } : null;
    }),
  };
  return { owner: SNOUT_OWNER, type: NT_SNOUT_CRASH, contents: encodeUtf8(JSON.stringify(note)) };
}
