// Chooses firmware for a crash that does not name its build, by how well each ELF fits it.
import { unlessDamaged } from '../../base/error.ts';
import { memoize, once } from '../../base/memoize.ts';
import { listAll } from '../../base/text.ts';
import type {
  BuildCandidate,
  BuildSources,
  FirmwareMatch,
  FittingBuild,
} from '../../firmware/match.ts';
import type { MatchedCore } from '../core/core.ts';
import type { CapturedCore } from '../model/crash.ts';
import { fitOf, type Fit } from './fit.ts';

/** Each must be loaded to be tried, so only the first are. A library lists its newest first. */
export const MAX_TRIED_BUILDS = 64;
const MAX_OFFERED_FITS = 5;
/** A lead of fewer points than this does not tell two ELFs apart. */
const CLEAR_LEAD = 2;

type Ranked = Fit & { candidate: BuildCandidate };

/** For each set of builds, those that fitted an earlier crash at the same place. */
const shortLists = new WeakMap<BuildSources, Map<string, BuildCandidate[]>>();

const sentenceOf = ({ candidate: { name }, verdict, findings }: Ranked): string => {
  const because = findings.length > 0 ? `: ${listAll(findings)}.` : '.';
  if (verdict === 'same-code') return `${name} has the crash's code${because}`;
  if (verdict === 'other-code') return `${name} is another build${because}`;
  if (verdict === 'doubtful') return `${name} is probably another build${because}`;
  return `${name} ${verdict === 'fits' ? 'fits' : 'may or may not fit'} the crash${because}`;
};

const isGood = ({ verdict }: Fit): boolean => verdict === 'fits' || verdict === 'same-code';

/** `match` is the choice by rules and names. `attach` gives the core as an ELF would read it. */
export function matchByFit(
  match: FirmwareMatch,
  captured: CapturedCore,
  sources: BuildSources,
  attach: (candidate: BuildCandidate) => MatchedCore,
): FirmwareMatch {
  const judge = memoize((candidate: BuildCandidate): Ranked => ({
    ...fitOf(attach(candidate)),
    candidate,
  }));
  const ranking = once(() => rank(captured, sources, judge));
  const fitsBeside = (chosen: BuildCandidate | null) => (): FittingBuild[] =>
    ranking()
      .filter(({ candidate }) => candidate !== chosen)
      .slice(0, MAX_OFFERED_FITS)
      .map((one) => ({
        candidate: one.candidate,
        text: sentenceOf(one),
      }));

  if (match.used)
    return {
      ...checked(match, judge(match.candidate!), sources),
      fits: fitsBeside(match.candidate),
    };
  const [best, ...others] = ranking();
  const rivals = others.filter((one) => isGood(one) && !(best!.points - one.points >= CLEAR_LEAD));
  // Builds that name the same functions give the same group, so either serves.
  if (!best || !isGood(best) || rivals.some(({ story }) => story !== best.story))
    return { ...match, fits: fitsBeside(null) };
  const isSure = best.verdict === 'same-code';
  const alike =
    isSure || rivals.length === 0
      ? ''
      : ' Other builds fit as well, so lines and variables may be wrong.';
  return {
    status: isSure ? 'matched' : 'unverified',
    candidate: best.candidate,
    used: true,
    text: `The crash does not name its build. ${sentenceOf(best)}${alike}`,
    fits: isSure ? undefined : fitsBeside(best.candidate),
  };
}

/** An ELF that the user chose is refused only if its bytes differ. */
function checked(match: FirmwareMatch, fit: Ranked, { force }: BuildSources): FirmwareMatch {
  const found = sentenceOf(fit);
  const isUsed = fit.verdict === 'doubtful' || force === true || match.rule !== undefined;
  switch (fit.verdict) {
    case 'same-code':
      return { ...match, status: 'matched', text: found };
    case 'fits':
    case 'unknown':
      return fit.findings.length > 0 ? { ...match, text: `${match.text} ${found}` } : match;
    default: {
      const outcome = isUsed
        ? 'It is used all the same, so names and frames may be wrong.'
        : 'It is not used.';
      return { ...match, status: 'mismatched', used: isUsed, text: `${found} ${outcome}` };
    }
  }
}

/** The builds with any evidence in their favour, best first. */
function rank(
  captured: CapturedCore,
  sources: BuildSources,
  judge: (candidate: BuildCandidate) => Ranked,
): Ranked[] {
  const { family, registers } = captured.readCpu(null);
  const among = (candidates: BuildCandidate[]): Ranked[] =>
    candidates
      .flatMap((candidate) => unlessDamaged(() => judge(candidate)) ?? [])
      .filter(({ points }) => points >= CLEAR_LEAD)
      .sort((a, b) => b.points - a.points || 0);

  // One bug comes many times, and loading every build for each of its crashes would be slow.
  const { pc, mepc, lr, ra } = registers ?? {};
  const place = (pc ?? mepc) === undefined ? undefined : [family, pc, mepc, lr, ra].join();
  const lists = shortLists.get(sources) ?? new Map<string, BuildCandidate[]>();
  shortLists.set(sources, lists);
  const known = among((place !== undefined && lists.get(place)) || []);
  if (known.some(isGood)) return known;

  const possible = [...new Set([...sources.offered, ...sources.builds])].filter(
    (candidate) => candidate.family !== null && candidate.family === (family ?? candidate.family),
  );
  const ranked = among(possible.slice(0, MAX_TRIED_BUILDS));
  // A debugger finds every crash at the same place, in the fault handler.
  if (place !== undefined && !captured.readCpu(null).isHalted)
    lists.set(
      place,
      ranked.map(({ candidate }) => candidate),
    );
  return ranked;
}
