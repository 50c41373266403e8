// One core of a crash, as the steps of analysis/steps.ts leave it. Variables, the memory view, core
// files and reports all work from this.
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import type { Images } from '../../firmware/images.ts';
import type { BuildCandidate, FirmwareMatch } from '../../firmware/match.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { CapturedCore, CapturedThread, TextReader } from '../model/crash.ts';
import type { KernelState } from '../model/kernel-state.ts';
import type { Backtraces, UnwindInputs } from '../unwind/backtraces.ts';
import type { FaultedCpu } from '../unwind/faulted-code.ts';

export interface Reason {
  message: string;
  module: string | null;
  file: string | null;
  token: number | null;
  /** The message before its arguments were filled in, if it was tokenized and is known. */
  format: string | null;
}

/** A build that the core runs beside the matched one, such as a bootloader. */
export interface OtherImage {
  candidate: BuildCandidate;
  /** Why it is used. */
  text: string;
}

/** A core with its firmware, before anything is unwound. */
export interface MatchedCore extends TextReader, UnwindInputs, FaultedCpu {
  captured: CapturedCore;
  buildId: string | null;
  device: string | null;
  reason: Reason | null;
  match: FirmwareMatch;
  /** The main image, which `match` is about. For what is at an address, ask `images`. */
  firmware: Firmware | null;
  images: Images | null;
  otherImages: OtherImage[];
  withImage(other: OtherImage): MatchedCore;
  /** Why the captured registers cannot be read. */
  registerProblem: string | undefined;
  /** Whether any text read so far held a token that no database has. */
  hasUnknownTokens(): boolean;
  threadName(thread: CapturedThread): string | null;
  /** Each frame gives the calls that are inlined at its pc, and then its own function. */
  symbolize(frames: Pick<MachineFrame, 'pc' | 'isCaller'>[]): SourceFrame[];
}

export interface Core extends MatchedCore {
  threads: CapturedThread[];
  /** Null unless the crash holds the lists of a kernel that Snout knows. */
  kernel: KernelState | null;
  backtraces: Backtraces;
  /** The crash's backtrace, inlined frames included. */
  frames: SourceFrame[];
}
