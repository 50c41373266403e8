// What a kernel's own structures say, in terms that all kernels share.
import type { Address } from '../../base/address.ts';

export type KernelObjectKind = 'mutex' | 'queue' | 'semaphore' | 'event' | 'pool' | 'other';

/** Something that threads wait on. */
export interface KernelObject {
  kind: KernelObjectKind;
  address: Address;
  /** The variable that is it or points to it, or else the name that the kernel keeps. */
  name: string | null;
  /** For a mutex that is held: the id of its holder, which may be a thread that has ended. */
  ownerId?: bigint;
  /** The items in a queue or the count of a semaphore, and the most that it can have. */
  count?: number;
  capacity?: number;
}

export interface Wait {
  kind: KernelObjectKind | 'delay' | 'notification' | 'thread';
  object?: KernelObject;
  /** For a queue: the thread waits for room, not for an item. */
  isSending?: boolean;
  /** Null if the wait has no time limit, and undefined if that is not known. */
  ticksLeft?: number | null;
}

export interface KernelState {
  /** Such as `FreeRTOS`. */
  name: string;
  /** Those that a thread waits on or holds, and any others that were found. */
  objects: KernelObject[];
  /** The damage that was met, in sentences. */
  problems: string[];
}
