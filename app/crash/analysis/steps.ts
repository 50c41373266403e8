// The analysis of a crash, step by step: recognise the file, and then for each core match the
// firmware, find the threads, unwind, diagnose and sign. A backtrace that leads into another image
// has the steps done again with it. No step knows the file's format, and each
// reaches the processor through the Processor interface.
import { encodeUtf8 } from '../../base/bytes.ts';
import { memoize, once } from '../../base/memoize.ts';
import type { FirmwareCatalog } from '../../firmware/catalog.ts';
import { crashKeyOf, type BuildCandidate } from '../../firmware/match.ts';
import type { Core, MatchedCore } from '../core/core.ts';
import { readCrash } from '../formats/list.ts';
import { findThreads } from '../kernels/find-threads.ts';
import type { CapturedCore, Crash } from '../model/crash.ts';
import { findBacktraces } from '../unwind/backtraces.ts';
import { diagnose, type Finding } from './diagnosis.ts';
import { withHang } from './hang.ts';
import { withHeapVerdict } from './heap-verdict.ts';
import { findOutsideAddresses } from './image-evidence.ts';
import { matchCore } from './match-core.ts';
import { inferImages } from './other-images.ts';
import { signatureOf, type FullSignature } from './signature.ts';

export interface AnalysedCore extends Core {
  finding: Finding;
  signature: FullSignature;
  /** Set if the backtraces left the matched and given images, so that any other build may matter. */
  imageSearch?: { doubt: string | undefined };
}

export interface OpenedSnapshot extends Crash {
  /** Analyses one of `cores`, the first time that it is asked for. */
  coreOf: (captured: CapturedCore) => AnalysedCore;
  /** The pattern of a firmware rule for this crash alone. */
  crashKey: () => string;
  /** The ELFs that were given for this crash. */
  offered: BuildCandidate[];
}

/** @param device The name of the device that printed the crash, if the crash has none of its own. */
export function openSnapshot(
  bytes: Uint8Array,
  catalog: FirmwareCatalog,
  device?: string,
): OpenedSnapshot {
  const crash = readCrash(bytes);
  if (device) for (const core of crash.cores) core.device ??= encodeUtf8(device);
  const buildIds = [...new Set(crash.cores.map(({ build }) => build.id))];
  const crashKey = once(() => crashKeyOf(bytes));
  const coreOf = memoize((captured: CapturedCore): AnalysedCore => {
    const isOnlyCore = crash.cores.length === 1;
    const first = analyseOrGuess(matchCore(captured, catalog, buildIds, crashKey, isOnlyCore));
    if (findOutsideAddresses(first).length === 0) return first;
    const { core, doubt } = inferImages(first, catalog.sources, buildIds);
    return Object.assign(core ? analyseOrGuess(core) : first, { imageSearch: { doubt } });
  });
  return { ...crash, coreOf, crashKey, offered: catalog.sources.offered };
}

function analyseOrGuess(matched: MatchedCore): AnalysedCore {
  const { probableCpu: cpu } = matched;
  const probable = cpu && analyse({ ...matched, cpu, fault: cpu.fault });
  const core = analyse(matched);
  return probable?.finding.site ? withGuess(core, probable) : core;
}

function analyse(matched: MatchedCore): AnalysedCore {
  const { threads, kernel, cpu } = findThreads(matched);
  const backtraces = findBacktraces(threads, { ...matched, cpu });
  const frames = matched.symbolize(backtraces.crash.frames);
  const core = Object.assign(matched, { threads, kernel, cpu, backtraces, frames });
  const first = withHeapVerdict(core, diagnose(core));
  // Damage to the heap can cause a hang, but not the other way round.
  const finding = withHang(core, first);
  return Object.assign(core, { finding, signature: signatureOf(core, finding) });
}

/** Where no frame is certain, the probable ones are shown as guesses, and name and group the crash. */
function withGuess(
  core: AnalysedCore,
  { backtraces, finding, signature }: AnalysedCore,
): AnalysedCore {
  core.backtraces.crash.guesses = backtraces.crash.frames.map(({ pc, isCaller }) => ({
    pc,
    isCaller,
  }));
  const summary = `Probably, ${finding.summary.charAt(0).toLowerCase()}${finding.summary.slice(1)}`;
  const evidence = [
    'This is a guess. One exception frame in RAM holds the registers that the handler began with, and the guessed calls are unwound from it.',
    ...core.finding.evidence,
  ];
  return Object.assign(core, {
    signature,
    finding: { ...finding, summary, evidence, frame: null },
  });
}
