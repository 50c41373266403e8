// A crash, whatever file it came from. A format fills this in from the bytes alone, and the analysis
// reads nothing else. A value that the file does not hold is undefined or null.
import type { Address } from '../../base/address.ts';
import type { ElfFile } from '../../firmware/elf/elf-file.ts';
import type {
  ContextLayout,
  CpuFamily,
  FaultCause,
  NamedRegisters,
  ProcessorFault,
} from '../../firmware/processors/processor.ts';
import type { TokenSource } from '../../firmware/tokens/database.ts';
import type { Wait } from './kernel-state.ts';
import type { LogReport, MetricReport, TimestampReport, UnknownFieldReport } from './records.ts';

/** Text from a device. It is UTF-8, or a token that only the firmware's database can decode. */
export type DeviceText = Uint8Array;

/** Decodes text with the tokens of the firmware that was matched. */
export interface TextReader {
  tokens: TokenSource;
  /** Null if the text is absent or empty. */
  text(bytes: DeviceText | undefined): string | null;
}

export interface FormatName {
  /** The `format` of a report's JSON, so it never changes. */
  id: string;
  /** Such as `Zephyr coredump`. */
  title: string;
}

export interface Crash extends CrashContent {
  format: FormatName;
}

export interface CrashContent {
  /** The core that wrote the file, and then all that are related to it, depth first. */
  cores: CapturedCore[];
  /** Where the bytes were unreadable, in sentences. */
  problems: string[];
  /** Whether any core has a trace, or a field that its report does not show. Most have neither. */
  hasExtras(): boolean;
}

/** What a crash may be short of, from the worst. */
export type Lack =
  | 'registers'
  | 'stack-pointer'
  | 'thread-stack-pointer'
  | 'stack'
  | 'preserved-registers'
  | 'fault-status'
  | 'memory';

export interface CapturedCore {
  build: CapturedBuild;
  /** The id of this crash, in hex. */
  uuid: string | null;
  device?: DeviceText;
  reason?: DeviceText;
  isFatal: boolean;
  /** Some files do not name their processor, so they are given that of the matched ELF. */
  readCpu(elfFamily: CpuFamily | null): CapturedCpu;
  threads: CapturedThread[];
  /** All captured bytes, stacks included. Where two overlap, the first is read. */
  memory: CapturedRange[];
  /** More memory, whose address only the matched firmware can suggest. */
  placeMemory?(elf: ElfFile): CapturedRange[];
  related: CapturedCore[];
  /** The format's own words on how to capture what it lacks. Without this, no advice is given. */
  howToCapture?: Partial<Record<Lack, string>>;

  tags: Record<string, string>;
  logs(reader: TextReader): LogReport[];
  metrics(reader: TextReader): MetricReport[];
  timestamps(reader: TextReader): TimestampReport[];
  /** Events of pw_trace. */
  trace?: Uint8Array;
  unknownFields(): UnknownFieldReport[];
}

/** What the crash says of the firmware that it ran. */
export interface CapturedBuild {
  /** In lower-case hex. */
  id: string | null;
  /** The beginning of the SHA-256 of the whole ELF file, in lower-case hex. */
  elfDigest?: string;
  version?: string;
  origin?: string;
  project?: DeviceText;
  /** The processor as the file names it, such as `ARMV7M`. */
  architecture: string | null;
  /** Null if the file names no processor, or one that Snout does not know. */
  family: CpuFamily | null;
}

export interface StatedFault extends Partial<ProcessorFault> {
  cause: FaultCause;
  /** Such as `Zephyr reports reason 25, a precise bus error.` */
  evidence: string[];
  /** The bytes of the instruction with which the firmware raises it. The pc is saved past that. */
  raisedBy?: number[];
}

export interface CapturedCpu {
  family: CpuFamily | null;
  /**
   * Those of the code that crashed, by the names that the processor's `FaultDecoder` reads. One that
   * was not captured is left out, even if the file has a zero in its place.
   */
  registers: NamedRegisters | null;
  /** A debugger read them, so they may be those of a fault handler rather than the code that faulted. */
  isHalted?: boolean;
  /** The cause as the firmware stated it. It counts where no status register gives one. */
  statedFault?: StatedFault;
  /** Why registers that the file holds cannot be read. */
  problem?: string;
}

export interface CapturedThread {
  name?: DeviceText;
  id?: bigint;
  /** Such as `RUNNING`, `BLOCKED`, `INTERRUPT_HANDLER`, `UNKNOWN` or `CORRUPT`. */
  state: string;
  /** What is wrong with its record or control block, in a sentence. */
  damage?: string;
  isActive?: boolean;
  cpuPercent?: number;
  /** As the kernel numbers it. */
  priority?: number;
  waitsOn?: Wait;
  /** Without these, the registers of a waiting thread are looked for on its stack. */
  registers?: NamedRegisters;
  /** How its kernel saves them there. With several layouts, the one that fits all threads best is used. */
  savedAs?: ContextLayout[];
  /** Where the stack began, which is usually its high end, and the end that it must not pass. */
  stackStart?: Address;
  stackLimit?: Address;
  stackPointer?: Address;
  /** The furthest that the stack pointer has been. */
  stackPeak?: Address;
  /** The pattern that the kernel filled the stack with is used up, right to the limit. */
  isFillGone?: boolean;
  /** For a running thread: a stale stack pointer, from which return addresses can be guessed. */
  guessFrom?: Address;
  /**
   * For a running thread that a handler has interrupted: the stack pointer with which that handler
   * began on its own stack. Any registers that the thread has were saved then, and are not stale.
   */
  handlerBase?: Address;
  /** How many bytes of the stack were captured. */
  stackCaptured?: number;
  /** The device's own backtrace, as addresses and as names. */
  listedBacktrace?: Address[];
  symbolizedBacktrace?: string[];
  unknownFields?: UnknownFieldReport[];
}

export interface MemoryPiece {
  address: Address;
  bytes: Uint8Array;
}

export interface CapturedRange extends MemoryPiece {
  kind: 'stack' | 'region';
  /** For a stack, that of its thread. */
  name?: DeviceText;
}
