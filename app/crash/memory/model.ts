// What the window shows of memory, and `snout crash --json` prints. Addresses are "0x…" strings.

export interface AreaReport {
  /** `code` and `constants` are the ELF's read-only sections; the others were captured. */
  kind: 'stack' | 'region' | 'code' | 'constants';
  name: string;
  address: string;
  size: number;
}

/** A stretch of a stack, and what took it. */
export interface StackShare {
  /**
   * A `context` is the registers of a switch or an exception. A `guess` comes from a scan of the
   * stack, and an `estimate` from the device's own backtrace.
   */
  kind: 'frame' | 'context' | 'guess' | 'estimate' | 'unknown';
  title: string;
  /** Its index in the thread's backtrace. */
  frame: number | null;
  /** Its lowest address. */
  address: string;
  size: number;
}

/** All the shares of one function. */
export interface StackUser {
  kind: StackShare['kind'];
  title: string;
  count: number;
  size: number;
}

export interface StackSummary {
  /** Its index in the snapshot; null for code that crashed in none of the threads. */
  thread: number | null;
  name: string;
  isFaulting: boolean;
  size: number | null;
  used: number | null;
  /** How many bytes the stack pointer is past the limit. */
  overflow: number | null;
}

export interface StackReport extends StackSummary {
  limit: string | null;
  peak: number | null;
  /** What takes the most, in a sentence. */
  verdict: string;
  /** From the stack pointer upwards, with no gaps. */
  shares: StackShare[];
  /** The largest first. */
  users: StackUser[];
  wordSize: number;
  wordCount: number;
}

export interface StackWord {
  address: string;
  /** Null if it was not captured. */
  value: string | null;
  /** The index of its share. */
  share: number;
  role: 'return-address' | 'register' | 'variable' | null;
  /** Such as `saved r4` or `request.length`. */
  label: string | null;
  pointsAt: string | null;
}

/** What is at one address. */
export interface AddressReport {
  address: string;
  source: 'captured' | 'elf' | null;
  /** Its symbol, section, region or stack. */
  name: string | null;
  /** The area that holds it, by index. */
  area: number | null;
  /** The stack that holds it. */
  stack: { thread: number | null } | null;
  /** The word that begins here, and what that points at. */
  word: string | null;
  pointsAt: string | null;
}

export interface MemorySpan {
  start: number;
  end: number;
  /** `muted` marks the ELF's bytes; the others are kinds of stack word. */
  tone?: 'accent' | 'success' | 'warning' | 'muted';
  label?: string;
}

/** Rows for a hex view, which does its own arithmetic and so takes addresses as numbers. */
export interface MemoryWindow {
  address: number;
  /** Null where nothing was captured. */
  bytes: (number | null)[];
  spans: MemorySpan[];
}
