// What `snout crash --json` prints and the window shows. Addresses are "0x…" strings.
import type { FoundBy } from '../../firmware/call-frames/machine-frame.ts';
import type { HeapReport } from '../heap/report.ts';
import type { KernelObjectKind, Wait } from '../model/kernel-state.ts';
import type {
  LogReport,
  MetricReport,
  TimestampReport,
  UnknownFieldReport,
} from '../model/records.ts';
import type { BacktraceEnd } from '../unwind/backtrace.ts';
import type { Variable } from '../variables/variable.ts';

export type { BacktraceEnd, FoundBy, LogReport, MetricReport, TimestampReport };

export interface CodePlace {
  function: string | null;
  file: string | null;
  line: number | null;
  /** Its code was inlined into the next frame. */
  inlined: boolean;
  address: string;
  /** The name of the ELF that has this code. */
  image: string | null;
}

export interface Frame extends CodePlace {
  stackPointer: string | null;
  foundBy: FoundBy;
  /** The functions between this frame and the next, which left by tail calls. Innermost first. */
  tailCalls: CodePlace[];
  /** With `--variables`: its arguments and locals, and why they are missing or may mislead. */
  variables?: Variable[];
  variablesNote?: string | null;
}

/** A word on the stack that may be a return address, or may be left over. */
export interface ScanGuess {
  function: string | null;
  file: string | null;
  line: number | null;
  address: string;
  /** Where the word is; null if the device listed it. */
  stackAddress: string | null;
}

export interface KernelObjectReport {
  kind: KernelObjectKind;
  name: string | null;
  address: string;
  /** As in a wait. */
  owner: string | null;
  ownerId: string | null;
  count: number | null;
  capacity: number | null;
}

export interface WaitReport {
  kind: Wait['kind'];
  /** Null for a wait that has no object, such as a delay. */
  name: string | null;
  address: string | null;
  /** The name and the id of the thread that holds it. One that has ended may have only an id. */
  owner: string | null;
  ownerId: string | null;
  /** The items in a queue or the count of a semaphore, and the most that it can have. */
  count: number | null;
  capacity: number | null;
  /** It waits for room in a queue. */
  sending: boolean;
  /** Null if the wait has no time limit, or none is known. */
  ticksLeft: number | null;
}

export interface ThreadReport {
  name: string | null;
  id: string | null;
  state: string;
  /** What is wrong with its record. If nothing of it can be believed, `state` is `CORRUPT`. */
  damage: string | null;
  active: boolean;
  priority: number | null;
  waitsOn: WaitReport | null;
  /** It is in a cycle of waits. */
  deadlocked: boolean;
  /** Where it is in the project's own code, above the kernel. `frame` is the index in `frames`. */
  place: {
    frame: number;
    function: string | null;
    file: string | null;
    line: number | null;
  } | null;
  cpuPercent: number | null;
  stackStart: string | null;
  stackEnd: string | null;
  stackPointer: string | null;
  stackUsed: number | null;
  stackPeak: number | null;
  stackSize: number | null;
  /** How many bytes of the stack the snapshot holds. */
  stackCaptured: number;
  /** How many bytes the stack pointer is past the limit. */
  stackOverflow: number | null;
  contextLayout: { id: string; title: string; chosenByUser: boolean } | null;
  frames: Frame[];
  end: BacktraceEnd;
  stackScan: ScanGuess[];
  symbolizedBacktrace: string[];
  unknownFields: UnknownFieldReport[];
}

export interface RegisterReport {
  name: string;
  value: string;
  /** Its bits in words, or what it points at. */
  meaning: string | null;
}

export type DiagnosisKind =
  | 'stack-overflow'
  | 'assert'
  | 'null-pointer'
  | 'wild-pointer'
  | 'unaligned-access'
  | 'memory-access'
  | 'bad-call'
  | 'bad-return'
  | 'divide-by-zero'
  | 'undefined-instruction'
  | 'lockup'
  | 'deadlock'
  | 'hang'
  | 'fault'
  | 'heap-corruption'
  | 'out-of-memory'
  | 'no-fault';

export interface HangReport {
  /** `idle` is a watchdog that fired with no thread running. */
  kind: 'deadlock' | 'ended-holder' | 'suspended-holder' | 'spinning' | 'idle';
  /** The indexes in `threads` of those to look at. In a deadlock, each waits for the next. */
  threads: number[];
}

export interface Diagnosis {
  kind: DiagnosisKind;
  summary: string;
  evidence: string[];
  /** The index in `crashFrames` of the frame to look at first. */
  frame: number | null;
  /** For a bad load, store or call: the register that held the address, and the variable that it stood for. */
  pointer?: { register: string; value: string | null; variable: string | null } | null;
  hang?: HangReport | null;
}

export interface FirmwareReport {
  status: 'matched' | 'mismatched' | 'unverified' | 'missing';
  name: string | null;
  buildId: string | null;
  /** Its id in the store's library, if it came from there. */
  libraryId: number | null;
  /** The layout of saved contexts that the user chose. */
  contextLayout: string | null;
  used: boolean;
  text: string;
  /** The pattern of the rule that chose it. */
  rule: string | null;
  /** Where nothing names the build: other ELFs that fit, and the pattern of a rule that would choose one. */
  fits: { name: string; libraryId: number | null; text: string }[];
  crashKey: string | null;
  /** The builds that the core runs beside this one, such as a bootloader. */
  images: {
    status: 'unverified';
    name: string;
    buildId: string | null;
    libraryId: number | null;
    text: string;
  }[];
  /** The ELFs that were given and serve no core. Only the first core's report lists them. */
  unused: { name: string; buildId: string | null; text: string }[];
}

/** What decides a crash's group. */
export interface Signature {
  key: string;
  title: string;
  why: string;
}

export interface CrashReport {
  /** The kind of file that the crash came in, such as `pigweed`, and its name in words. */
  format: string;
  formatTitle: string;
  uuid: string | null;
  fatal: boolean;
  reason: string | null;
  reasonModule: string | null;
  reasonFile: string | null;
  reasonToken: string | null;
  project: string | null;
  version: string | null;
  device: string | null;
  buildId: string | null;
  buildOrigin: string | null;
  architecture: string | null;
  firmware: FirmwareReport;
  diagnosis: Diagnosis;
  signature: Signature;
  faultFlags: string[];
  faultAddress: string | null;
  activeThread: string | null;
  crashFrames: Frame[];
  crashEnd: BacktraceEnd;
  crashStackScan: ScanGuess[];
  /** The kernel whose lists were read from RAM. Its problems are among the report's too. */
  kernel: { name: string; problems: string[]; objects: KernelObjectReport[] } | null;
  threads: ThreadReport[];
  /** One for each allocator whose variables the crash holds. */
  heaps: HeapReport[];
  registers: RegisterReport[];
  logs: LogReport[];
  tags: Record<string, string>;
  timestamps: TimestampReport[];
  metrics: MetricReport[];
  memoryRegions: { name: string | null; address: string; size: number }[];
  traceData: { size: number; hex: string } | null;
  unknownFields: UnknownFieldReport[];
  /** With `--variables`. */
  globals?: Variable[];
  related: CrashReport[];
  /** What was damaged or lacking in the snapshot or its ELF. */
  problems: string[];
  /** What to capture next time for a fuller report. */
  advice: string | null;
}
