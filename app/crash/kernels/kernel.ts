import type { AddressRange } from '../../firmware/elf/range-index.ts';
import type { NamedRegisters } from '../../firmware/processors/processor.ts';
import type { CapturedThread } from '../model/crash.ts';
import type { KernelState } from '../model/kernel-state.ts';
import type { TypedMemory } from './typed-memory.ts';

export interface KernelThreads extends KernelState {
  /**
   * A thread's id is the address of its control block. Each core's current thread is `RUNNING`, with
   * the stack pointer that the kernel last saved: running.ts decides whether that is stale.
   */
  threads: CapturedThread[];
  /** The stacks of handlers, for a processor that has no handler mode to tell them by. */
  handlerStacks?: AddressRange[];
  /** The same registers, with more from the frame that the kernel's trap handler saved them in. */
  completeRegisters?: (known: NamedRegisters) => NamedRegisters | undefined;
}

/** A kernel whose threads can be found in RAM. Each has a folder here, and a line in list.ts. */
export interface Kernel {
  /** Undefined if the firmware does not have this kernel, or the crash does not hold its lists. */
  read(memory: TypedMemory): KernelThreads | undefined;
}
