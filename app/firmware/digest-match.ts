// ESP-IDF names its build by the first digits of the SHA-256 of the whole ELF file, where other
// firmware has a GNU build id.
import {
  isSameBuild,
  type BuildCandidate,
  type BuildSources,
  type FirmwareMatch,
} from './match.ts';
import type { CpuFamily } from './processors/processor.ts';

const KEY_PREFIX = 'sha256:';
/** The shortest that ESP-IDF can be set to keep. */
const MIN_DIGITS = 8;

interface NamedBuild {
  id: string | null;
  elfDigest?: string;
  family: CpuFamily | null;
}

/** Undefined if the crash has a build id, or too few digits to prove anything. */
export const usableDigest = ({ id, elfDigest = '' }: NamedBuild): string | undefined =>
  id === null && elfDigest.length >= MIN_DIGITS ? elfDigest : undefined;

/** What stores and signatures know a crash's build by. */
export function buildKeyOf(build: NamedBuild): string | null {
  const digest = usableDigest(build);
  return digest === undefined ? build.id : KEY_PREFIX + digest;
}

/** The same for an ELF, where that can be told without loading it. */
export const keyOfElf = ({ buildId, digest }: BuildCandidate): string | null =>
  buildId ?? (digest ? KEY_PREFIX + digest().slice(0, 2 * MIN_DIGITS) : null);

export const describeBuildKey = (key: string): string =>
  key.startsWith(KEY_PREFIX) ? `SHA-256 ${key.slice(KEY_PREFIX.length)}…` : `build id ${key}`;

export function isBuildOf(key: string, file: { buildId: string | null; sha256: string }): boolean {
  return key.startsWith(KEY_PREFIX)
    ? file.sha256.startsWith(key.slice(KEY_PREFIX.length))
    : isSameBuild(key, file.buildId);
}

/** `chosen` is the match for a crash that names no build: by a rule, or the ELF that was offered. */
export function matchByDigest(
  { offered, builds, force = false }: BuildSources,
  { elfDigest: digest = '', family }: NamedBuild,
  chosen: FirmwareMatch,
): FirmwareMatch {
  const digestOf = (candidate: BuildCandidate): string =>
    (candidate.digest?.() ?? candidate.load().digest()).slice(0, digest.length);
  const found = [...offered, ...builds].find(
    (candidate) =>
      (family ?? candidate.family) === candidate.family && digestOf(candidate) === digest,
  );
  if (found) {
    const text = `${found.name} has the SHA-256 that the crash names.`;
    return { status: 'matched', candidate: found, used: true, text };
  }
  const needed = `This crash needs the ELF whose SHA-256 begins with ${digest}.`;
  const { candidate, rule } = chosen;
  if (!candidate) return { ...chosen, text: needed };
  if (!chosen.used) return { ...chosen, text: `${chosen.text} ${needed}` };

  const used = force || rule !== undefined;
  const outcome = used
    ? 'It is used all the same, so names and frames may be wrong.'
    : 'It is not used.';
  const text = `The SHA-256 of ${candidate.name} begins with ${digestOf(candidate)}, but this crash needs ${digest}. Any change to the file, even stripping it, breaks the match. ${outcome}`;
  return { ...chosen, status: 'mismatched', used, text };
}
