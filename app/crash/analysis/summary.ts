import { baseName } from '../../base/text.ts';
import type { FirmwareCatalog } from '../../firmware/catalog.ts';
import { ANY_BUILD } from '../../firmware/match.ts';
import { buildKeyOf, keyOfElf } from '../../firmware/digest-match.ts';
import type { DiagnosisKind, FirmwareReport } from './report.ts';
import type { FullSignature } from './signature.ts';
import { openSnapshot } from './steps.ts';

/** Raised whenever a summary of the same bytes can come out differently, so that stores redo theirs. */
export const SUMMARY_VERSION = 2;
const MAX_PATH_FRAMES = 8;

/** What a store keeps of a crash, to group, list and search it. */
export interface CrashSummary {
  signature: FullSignature;
  kind: DiagnosisKind;
  diagnosis: string;
  /** The way to the crash, innermost first, by which a group can be split. */
  path: string;
  uuid: string | null;
  version: string | null;
  device: string | null;
  buildId: string | null;
  /** Of every core; an empty string for one that has none. */
  buildIds: string[];
  /** For a crash that names no build, that of the ELF which was used. */
  chosenBuild: string | null;
  /** Those of the cores' other images, and `ANY_BUILD` if one more build could change the analysis. */
  imageIds: string[];
  firmwareStatus: FirmwareReport['status'];
  /** Milliseconds since 1970 by the device's wall clock. */
  happenedAt: number | null;
  tags: Record<string, string>;
  /** The words that a search can find. */
  words: string;
  hasUnknownTokens: boolean;
  problems: string[];
}

export function summariseSnapshot(
  bytes: Uint8Array,
  catalog: FirmwareCatalog,
  device?: string,
): CrashSummary {
  const { cores, problems, coreOf } = openSnapshot(bytes, catalog, device);
  const top = coreOf(cores[0]!);
  // The core that wrote the file may only have been reporting another's crash.
  const failed = cores.find((one) => coreOf(one).finding.kind !== 'no-fault');
  const core = failed ? coreOf(failed) : top;
  const { finding, signature } = core;

  const names = core.frames.slice(finding.frame ?? 0).flatMap((frame) => frame.function ?? []);
  const site = core.frames[finding.frame ?? -1];
  const path = names.filter((name, index) => name !== names[index - 1]).slice(0, MAX_PATH_FRAMES);
  if (site?.line) path[0] += `:${site.line}`;
  const date = top.captured.timestamps(top).find((timestamp) => timestamp.date !== null)?.date;

  const isChosen = core.match.used && buildKeyOf(core.captured.build) === null;
  const chosenBuild = isChosen ? keyOfElf(core.match.candidate!) : null;

  const words = [
    finding.summary,
    finding.hang?.path,
    core.reason?.message,
    ...(core.fault?.flags ?? []),
    core.backtraces.faulting && core.threadName(core.backtraces.faulting),
    ...core.frames.flatMap((frame) => [frame.function, frame.file && baseName(frame.file)]),
  ];
  return {
    signature,
    kind: finding.kind,
    diagnosis: finding.summary,
    path: finding.hang?.path ?? path.join(' ← '),
    uuid: top.captured.uuid,
    version: (top.captured.build.version ?? core.captured.build.version) || null,
    device: top.device ?? core.device,
    buildId: buildKeyOf(core.captured.build),
    buildIds: [...new Set(cores.map(({ build }) => buildKeyOf(build) ?? ''))],
    chosenBuild,
    imageIds: [top, core].flatMap(({ otherImages, imageSearch }) => [
      ...otherImages.flatMap(({ candidate }) => keyOfElf(candidate) ?? []),
      ...(imageSearch ? [ANY_BUILD] : []),
    ]),
    firmwareStatus: core.match.status,
    happenedAt: date ? Date.parse(date) : null,
    tags: top.captured.tags,
    words: [...new Set(words)].filter(Boolean).join('\n'),
    hasUnknownTokens: top.hasUnknownTokens() || core.hasUnknownTokens(),
    problems,
  };
}
