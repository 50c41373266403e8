import type { Address } from '../../base/address.ts';

type Values = Partial<Record<string, number>>;

/** The words of a stack that a handler printed. */
export interface PrintedStack {
  /** The address of each word, in the order in which they were printed. */
  addresses: Address[];
  word(address: Address): number | undefined;
  /** Whether the printer is known to begin just above the exception frame. */
  beginsAboveFrame: boolean;
}

/** How to read what a handler prints, where the processor itself saves a frame of registers. */
export interface PrintedFrameRules {
  /** Gives each register its one name. `links` are all the values that were printed as lr. */
  settle<Read extends { value: number }>(registers: Map<string, Read>, links: Read[]): void;
  /** Whether the registers are those of a fault handler, rather than of the code that faulted. */
  isOfHandler(registers: Values): boolean;
  /**
   * The stack pointer of the code that faulted, or the address of its frame, which the analysis steps
   * over. Undefined if the stack adds nothing to what was printed.
   */
  findStackPointer(registers: Values, stack: PrintedStack): Address | undefined;
  /** The registers with a fault status that has these flags too. Undefined if it would have none. */
  withFlags(registers: Values, flags: string[]): Values | undefined;
}
