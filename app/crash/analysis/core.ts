// One core's snapshot with its firmware: what the diagnosis, the signature and the report draw on.
import { decodeUtf8, toHex } from '../../base/bytes.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import { Knowledge } from '../../firmware/knowledge.ts';
import { findBuild, matchFirmware, type FirmwareMatch } from '../../firmware/match.ts';
import { PROCESSORS } from '../../firmware/processors/list.ts';
import type {
  ContextLayout,
  CpuState,
  Processor,
  ProcessorFault,
} from '../../firmware/processors/processor.ts';
import type { SourceFrame } from '../../firmware/symbols/symbolizer.ts';
import type { TokenSource } from '../../firmware/tokens/database.ts';
import { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { splitFields } from '../../firmware/tokens/log-fields.ts';
import { apparentFamily, declaredFamily, readRegisters } from '../snapshot/cpu-state.ts';
import type { Snapshot, Thread } from '../snapshot/schema.ts';
import { findBacktraces, type Backtraces } from './backtraces.ts';

const NOWHERE: SourceFrame = {
  function: null,
  file: null,
  line: null,
  column: null,
  inlined: false,
  noReturn: false,
  declLine: null,
};

export interface Reason {
  message: string;
  module: string | null;
  file: string | null;
  token: number | null;
  /** The message before its arguments were filled in, if it was tokenized and is known. */
  format: string | null;
}

/** Some devices record the id as hex text, or as zeros when the build has none. */
export function buildIdOf({ metadata }: Snapshot): string | null {
  const bytes = metadata?.softwareBuildUuid;
  if (!bytes?.some((byte) => byte !== 0)) return null;
  const text = decodeUtf8(bytes);
  return /^[\da-f]{16,}$/i.test(text) ? text.toLowerCase() : toHex(bytes);
}

export class Core {
  readonly buildId: string | null;
  readonly device: string | null;
  readonly match: FirmwareMatch;
  readonly firmware: Firmware | null;
  readonly program: Program | null;
  readonly tokens: TokenSource;
  readonly processor: Processor | null;
  readonly cpu: CpuState | null;
  readonly fault: ProcessorFault | null;
  readonly reason: Reason | null;
  readonly forcedLayout: ContextLayout | undefined;
  readonly backtraces: Backtraces;
  /** The crash's backtrace, inlined frames included. */
  readonly frames: SourceFrame[];
  /** Whether any text read so far held a token that no database has. */
  hasUnknownTokens = false;
  private readonly detokenizer: Detokenizer;

  constructor(
    readonly snapshot: Snapshot,
    knowledge: Knowledge,
    otherCores: (string | null)[],
  ) {
    const { metadata } = snapshot;
    this.buildId = buildIdOf(snapshot);
    // The device's name can choose the firmware, and may itself be one of that firmware's tokens.
    this.detokenizer = knowledge.decoderFor(
      findBuild(knowledge.catalogue, this.buildId)?.load() ?? null,
    ).detokenizer;
    const identity = {
      buildId: this.buildId,
      device: this.text(metadata?.deviceName),
      family: declaredFamily(snapshot),
    };
    this.match = matchFirmware(knowledge.catalogue, identity, otherCores);
    this.firmware = this.match.used ? this.match.candidate!.load() : null;
    this.program = this.firmware?.program() ?? null;
    ({ tokens: this.tokens, detokenizer: this.detokenizer } = knowledge.decoderFor(this.firmware));
    this.device = this.text(metadata?.deviceName);
    this.reason = this.readReason();

    const family =
      identity.family ??
      (metadata?.cpuArch ? null : (this.program?.processor.family ?? apparentFamily(snapshot)));
    this.processor = family && PROCESSORS[family];
    const registers = family && readRegisters(snapshot, family);
    this.cpu = registers && this.processor!.faults.readState(registers);
    this.fault = this.cpu && this.cpu.fault;
    const layoutId = knowledge.contextLayout ?? this.match.candidate?.contextLayout;
    this.forcedLayout = this.processor?.contextLayouts.find(({ id }) => id === layoutId);
    this.backtraces = findBacktraces(snapshot, {
      processor: this.processor,
      cpu: this.cpu,
      program: this.program,
      wordSize: this.firmware?.elf.wordSize ?? 4,
      littleEndian: this.firmware?.elf.littleEndian ?? true,
      forcedLayout: this.forcedLayout,
    });
    this.frames = this.symbolize(this.backtraces.crash.frames);
  }

  /** An optionally tokenized field. */
  text(bytes: Uint8Array | undefined): string | null {
    if (!bytes?.length) return null;
    const { text, unresolved } = this.detokenizer.field(bytes);
    this.hasUnknownTokens ||= unresolved;
    return text;
  }

  threadName(thread: Thread): string | null {
    return this.text(thread.name);
  }

  symbolize(frames: Pick<MachineFrame, 'pc' | 'isCaller'>[]): SourceFrame[] {
    return frames.flatMap((frame) => this.firmware?.framesAt(lookupAddress(frame)) ?? [NOWHERE]);
  }

  private readReason(): Reason | null {
    const bytes = this.snapshot.metadata?.reason;
    if (!bytes?.length) return null;
    const { text, token, format, unresolved } = this.detokenizer.field(bytes);
    this.hasUnknownTokens ||= unresolved;
    const { message, module, file } = splitFields(text);
    return {
      message,
      module: module || null,
      file: file || null,
      token,
      format: format && splitFields(format).message,
    };
  }
}
