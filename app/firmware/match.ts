import { hex } from '../base/address.ts';
import { crc32 } from '../base/crc32.ts';
import { unlessDamaged } from '../base/error.ts';
import type { AddressRange } from './elf/range-index.ts';
import type { Detail, Firmware } from './firmware.ts';
import { codeOverlaps } from './image-ranges.ts';
import { familyOf } from './processors/list.ts';
import type { CpuFamily } from './processors/processor.ts';

/** Devices may keep only the beginning of an id; fewer hex digits than this prove nothing. */
const MIN_SHARED_DIGITS = 16;
const DETAIL_RANK: Record<Detail, number> = { lines: 2, functions: 1, stripped: 0 };

/** In place of a build id, for a crash that leads into an image which it does not name. */
export const ANY_BUILD = '*';

/** A build that is known by its id, and is loaded only if a snapshot needs it. */
export interface BuildCandidate {
  /** Its id in a store's library. */
  id?: number;
  name: string;
  buildId: string | null;
  family: CpuFamily | null;
  detail(): Detail;
  load(): Firmware;
  /** The SHA-256 of the file, if that can be told without keeping it loaded. */
  digest?: () => string;
  /** Where its code is, if that can be told without loading it. */
  codeRanges?: () => AddressRange[];
  /** The user's choice of saved-context layout. */
  contextLayout?: string | null;
}

export interface DeviceRule {
  /** A device name, in which `*` stands for any text, or the `crashKey` of one crash. */
  pattern: string;
  candidate: BuildCandidate;
}

export interface BuildSources {
  /** Taken when their build id matches. */
  builds: BuildCandidate[];
  /** Tried in order when no build id matches. */
  rules: DeviceRule[];
  /** Named for this very snapshot, so taken even when no id can confirm them. */
  offered: BuildCandidate[];
  /** Takes an offered build although its id is another. */
  force?: boolean;
}

export interface CrashIdentity {
  buildId: string | null;
  device: string | null;
  family: CpuFamily | null;
  /** What a rule for this crash alone has as its pattern. */
  crashKey?: () => string;
  /** Set if the file has no other core, so that all offered builds are meant for this one. */
  isOnlyCore?: boolean;
}

export interface FittingBuild {
  candidate: BuildCandidate;
  /** Why it fits. */
  text: string;
}

export interface FirmwareMatch {
  status: 'matched' | 'mismatched' | 'unverified' | 'missing';
  candidate: BuildCandidate | null;
  /** Whether the candidate's symbols are used. */
  used: boolean;
  text: string;
  /** The pattern of the rule that chose it. */
  rule?: string;
  /** Other builds that fit a crash with no build id, best first. Slow, since each is loaded. */
  fits?: () => FittingBuild[];
}

export function candidateFor(firmware: Firmware): BuildCandidate {
  return {
    name: firmware.name,
    buildId: firmware.elf.buildId(),
    family: familyOf(firmware.elf),
    detail: () => firmware.detail,
    load: () => firmware,
  };
}

const codeRanges = new WeakMap<BuildCandidate, AddressRange[]>();

/** Empty for a damaged file. */
export function codeRangesOf(candidate: BuildCandidate): AddressRange[] {
  const ranges =
    codeRanges.get(candidate) ??
    unlessDamaged(() => candidate.codeRanges?.() ?? candidate.load().elf.codeRanges())?.filter(
      ({ start, end }) => end > start,
    ) ??
    [];
  codeRanges.set(candidate, ranges);
  return ranges;
}

/** Whether one core can run both builds, as it does a bootloader and an application. */
export function canShareDevice(a: BuildCandidate, b: BuildCandidate): boolean {
  if (a === b || a.family !== b.family || isSameBuild(a.buildId, b.buildId)) return false;
  const [first, second] = [codeRangesOf(a), codeRangesOf(b)];
  return first.length > 0 && second.length > 0 && !codeOverlaps(first, second);
}

/** Of builds that can all be on one device, the one with the most code. Otherwise all of them. */
function mainImagesOf(builds: BuildCandidate[]): BuildCandidate[] {
  const sizeOf = (build: BuildCandidate): number =>
    codeRangesOf(build).reduce((size, { start, end }) => size + end - start, 0);
  if (!builds.every((a) => builds.every((b) => a === b || canShareDevice(a, b)))) return builds;
  return builds.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, 1);
}

export function isSameBuild(a: string | null, b: string | null): boolean {
  if (a === null || b === null) return false;
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  if (!long.startsWith(short)) return false;
  return short.length >= MIN_SHARED_DIGITS || /^0*$/.test(long.slice(short.length));
}

const CRASH_KEY_PREFIX = 'crash:';
export const isCrashKey = (pattern: string): boolean => pattern.startsWith(CRASH_KEY_PREFIX);
/** Comes from the crash's bytes, so that it means the same crash in any store. */
export const crashKeyOf = (bytes: Uint8Array): string =>
  `${CRASH_KEY_PREFIX}${hex(crc32(bytes) >>> 0, 8).slice(2)}`;

export function matchesPattern(pattern: string, device: string): boolean {
  const [first, ...rest] = pattern.toLowerCase().split('*') as [string, ...string[]];
  const name = device.toLowerCase();
  const last = rest.pop();
  if (last === undefined) return name === first;
  let at = name.startsWith(first) ? first.length : Infinity;
  for (const part of rest)
    at = name.includes(part, at) ? name.indexOf(part, at) + part.length : Infinity;
  return at <= name.length - last.length && name.endsWith(last);
}

/** Of several files of one build, the one that says most. */
export function findBuild(
  sources: BuildSources,
  buildId: string | null,
): BuildCandidate | undefined {
  return [...sources.offered, ...sources.builds]
    .filter((candidate) => isSameBuild(candidate.buildId, buildId))
    .sort((a, b) => DETAIL_RANK[b.detail()] - DETAIL_RANK[a.detail()])[0];
}

/** `otherCores` holds the build ids of the snapshots that came in the same file. */
export function matchFirmware(
  sources: BuildSources,
  core: CrashIdentity,
  otherCores: (string | null)[],
): FirmwareMatch {
  const matched = findBuild(sources, core.buildId);
  if (matched) {
    return {
      status: 'matched',
      candidate: matched,
      used: true,
      text: `${matched.name} has the crash's build id.`,
    };
  }

  const rule =
    sources.rules.find(({ pattern }) => isCrashKey(pattern) && pattern === core.crashKey?.()) ??
    sources.rules.find(({ pattern }) => matchesPattern(pattern, core.device ?? ''));
  if (rule) {
    const chosen = isCrashKey(rule.pattern)
      ? 'It was chosen for this crash.'
      : `The rule for "${rule.pattern}" chose it.`;
    return { ...unconfirmed(rule.candidate, core, true, chosen), rule: rule.pattern };
  }

  const free = sources.offered.filter(
    ({ buildId }) => !otherCores.some((id) => isSameBuild(id, buildId)),
  );
  const agreeing = free.filter((candidate) => !contradicts(candidate, core));
  const possible = core.isOnlyCore ? mainImagesOf(agreeing) : agreeing;
  const [only] = possible.length > 0 ? possible : free;
  if (only && possible.length <= 1) {
    return unconfirmed(
      only,
      core,
      possible.length === 1 || (sources.force === true && free.length === 1),
      '',
    );
  }

  const text =
    core.buildId === null
      ? 'The crash does not name its build, and no known ELF clearly fits it. Add its ELF, or choose one with a rule.'
      : `This crash needs the ELF with build id ${core.buildId}.`;
  return { status: 'missing', candidate: null, used: false, text };
}

function isOtherProcessor(candidate: BuildCandidate, core: CrashIdentity): boolean {
  return core.family !== null && candidate.family !== core.family;
}

function contradicts(candidate: BuildCandidate, core: CrashIdentity): boolean {
  return (candidate.buildId !== null && core.buildId !== null) || isOtherProcessor(candidate, core);
}

function unconfirmed(
  candidate: BuildCandidate,
  core: CrashIdentity,
  wanted: boolean,
  chosen: string,
): FirmwareMatch {
  const { name, buildId } = candidate;
  if (isOtherProcessor(candidate, core)) {
    const needed = core.buildId === null ? '' : ` This crash needs build id ${core.buildId}.`;
    const text = `${name} is built for another processor, so it is not used.${needed}`;
    return { status: 'mismatched', candidate, used: false, text };
  }
  if (contradicts(candidate, core)) {
    const outcome = wanted
      ? 'It is used all the same, so names and frames may be wrong.'
      : 'It is not used.';
    const text = `${name} has build id ${buildId}, but this crash needs ${core.buildId}. ${outcome} ${chosen}`;
    return { status: 'mismatched', candidate, used: wanted, text: text.trim() };
  }
  const lacking = core.buildId === null ? 'The crash' : name;
  const text = `${lacking} has no build id, so nothing confirms that ${name} is the right ELF. ${chosen}`;
  return { status: 'unverified', candidate, used: true, text: text.trim() };
}
