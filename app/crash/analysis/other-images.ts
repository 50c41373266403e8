// Chooses the images that a core runs beside its main one. No crash names them, so none is ever
// verified. An ELF that the user gave is taken if it can be on the device with the rest. One from a
// folder or the library is taken only if the crash leads into its code, the backtraces make sense with
// it, and no other build does as well.
import type { Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import { listAll } from '../../base/text.ts';
import { contains } from '../../firmware/call-frames/code-analysis.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import {
  canShareDevice,
  codeRangesOf,
  findBuild,
  isSameBuild,
  type BuildCandidate,
  type BuildSources,
} from '../../firmware/match.ts';
import type { Core, MatchedCore, OtherImage } from '../core/core.ts';
import { findBacktraces } from '../unwind/backtraces.ts';
import { findOutsideAddresses, weighImage, type Traced } from './image-evidence.ts';

/** Such as a ROM that a bootloader called, which the application called. */
const MAX_INFERRED_IMAGES = 3;
/** With more builds than this at the crash's addresses, none is tried. */
const MAX_TRIALS = 128;
/** A lead of fewer points than this does not tell two builds apart. */
const CLEAR_LEAD = 2;

/** One file for each build, the one that says most. */
function distinctBuilds(candidates: BuildCandidate[]): BuildCandidate[] {
  const sources = { builds: candidates, offered: [], rules: [] };
  return [...new Set(candidates.map((one) => findBuild(sources, one.buildId) ?? one))];
}

/** The given ELFs that fit beside `main`. Of two that overlap, neither is taken without evidence. */
export function givenImages(main: BuildCandidate, { offered }: BuildSources): OtherImage[] {
  const possible = distinctBuilds(offered.filter((one) => canShareDevice(main, one)));
  const startOf = (one: BuildCandidate): Address => codeRangesOf(one)[0]!.start;
  return possible
    .filter((one) => possible.every((other) => other === one || canShareDevice(one, other)))
    .sort((a, b) => startOf(a) - startOf(b))
    .map((candidate) => ({
      candidate,
      text: `${candidate.name} is used as another image. It is unverified, since the crash does not name its build.`,
    }));
}

export interface Inferred {
  /** Undefined if no image is added. */
  core?: MatchedCore;
  /** Says so where several builds fit. */
  doubt?: string;
}

interface Trial {
  candidate: BuildCandidate;
  traced: Traced;
  doubt: string | undefined;
  points: number;
}

/** @param buildIds Those of all cores in the file. */
export function inferImages(
  core: Core,
  { offered, builds }: BuildSources,
  buildIds: (string | null)[],
): Inferred {
  const free = (): BuildCandidate[] =>
    [...new Set([...offered, ...builds])].filter(
      ({ buildId, family }) =>
        family === core.processor?.family && !buildIds.some((id) => isSameBuild(id, buildId)),
    );
  let trials = 0;

  const extend = (from: Traced, depth: number): { best?: Traced; doubt?: string } => {
    const outside = findOutsideAddresses(from);
    if (outside.length === 0 || depth === MAX_INFERRED_IMAGES) return {};
    const used = [from.match, ...from.otherImages].map(({ candidate }) => candidate!);
    const holders = free().filter(
      (one) =>
        outside.some((address) => codeRangesOf(one).some((range) => contains(range, address))) &&
        used.every((other) => canShareDevice(one, other)),
    );
    const candidates = distinctBuilds(holders);
    trials += candidates.length;
    if (trials > MAX_TRIALS) return {};
    const [best, ...others] = candidates
      .flatMap((candidate) => unlessDamaged(() => attempt(from, candidate, depth)) ?? [])
      .filter(({ points }) => points > 0)
      .sort((a, b) => b.points - a.points);
    // Builds at different addresses are no rivals, and the best one's trial has gone on to add them.
    const rivals = others.filter(
      ({ candidate, points }) =>
        best!.points - points < CLEAR_LEAD && !canShareDevice(candidate, best!.candidate),
    );
    if (!best || rivals.length === 0) return { best: best?.traced, doubt: best?.doubt };
    const names = listAll([best, ...rivals].map(({ candidate }) => candidate.name).sort());
    return {
      doubt: `The crash leads into another image. ${names} fit it equally well, so none is used. Give only the right one, or remove the others from the library.`,
    };
  };

  const attempt = (from: Traced, candidate: BuildCandidate, depth: number): Trial => {
    const text = `${candidate.name} is used as another image, because the crash leads into its code and the calls there fit. It is unverified, since the crash does not name its build.`;
    const matched = from.withImage({ candidate, text });
    const image: Firmware = matched.images!.all.at(-1)!;
    const own = { ...matched, backtraces: findBacktraces(core.threads, matched) };
    const { best: traced = own, doubt } = extend(own, depth + 1);
    return { candidate, traced, doubt, points: weighImage(traced, image) };
  };

  const { best, doubt } = extend(core, 0);
  return { core: best, doubt };
}

/** Why an ELF that the user gave serves no core. `used` are those that do. */
export function whyUnused(
  candidate: BuildCandidate,
  used: BuildCandidate[],
  offered: BuildCandidate[],
): string {
  const fellows = used.filter(({ family }) => family === candidate.family);
  const reason = (): string => {
    if (used.length === 0) return 'it is not the build that crashed, or nothing shows that it is';
    const twin = used.find(({ buildId }) => isSameBuild(buildId, candidate.buildId));
    if (twin) return `it is the same build as ${twin.name}`;
    if (fellows.length === 0) return 'it is built for another processor';
    if (codeRangesOf(candidate).length === 0) return 'it has no code';
    const rival = [...fellows, ...offered].find(
      (one) =>
        one !== candidate && one.family === candidate.family && !canShareDevice(one, candidate),
    );
    return rival ? `its code overlaps that of ${rival.name}` : 'no backtrace leads into its code';
  };
  return `${candidate.name} is not used, except for its tokens: ${reason()}.`;
}
