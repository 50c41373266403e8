import type { CapturedThread } from '../model/crash.ts';
import type { KernelState } from '../model/kernel-state.ts';
import type { TypedMemory } from './typed-memory.ts';

export interface KernelThreads extends KernelState {
  /** A thread's id is the address of its control block. */
  threads: CapturedThread[];
}

/** A kernel whose threads can be found in RAM. Each has a folder here, and a line in list.ts. */
export interface Kernel {
  /** Undefined if the firmware does not have this kernel, or the crash does not hold its lists. */
  read(memory: TypedMemory): KernelThreads | undefined;
}
