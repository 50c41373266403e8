import { baseName } from '../../base/text.ts';
import { allCores } from '../snapshot/read-snapshot.ts';
import { openSnapshot } from './analyse.ts';
import type { Knowledge } from '../../firmware/knowledge.ts';
import { buildIdOf } from './core.ts';
import { diagnose } from './diagnosis.ts';
import { describeTags, describeTimestamps, describeUuid } from './records.ts';
import type { DiagnosisKind, FirmwareReport, Signature } from './report.ts';
import { signatureOf } from './signature.ts';

/** Raised whenever a summary of the same bytes can come out differently, so that stores redo theirs. */
export const SUMMARY_VERSION = 1;
const MAX_PATH_FRAMES = 8;

/** What a store keeps of a crash, to group, list and search it. */
export interface CrashSummary {
  signature: Signature;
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
  firmwareStatus: FirmwareReport['status'];
  /** Milliseconds since 1970 by the device's wall clock. */
  happenedAt: number | null;
  tags: Record<string, string>;
  /** The words that a search can find. */
  words: string;
  hasUnknownTokens: boolean;
  problems: string[];
}

export function summariseSnapshot(bytes: Uint8Array, knowledge: Knowledge): CrashSummary {
  const { snapshot, problems, ...opened } = openSnapshot(bytes, knowledge);
  const cores = allCores(snapshot);
  const top = opened.coreOf(snapshot);
  let [core, finding] = [top, diagnose(top)];
  // The core that wrote the file may only have been reporting another's crash.
  for (const related of cores.slice(1)) {
    if (finding.kind !== 'no-fault') break;
    const other = opened.coreOf(related);
    const otherFinding = diagnose(other);
    if (otherFinding.kind !== 'no-fault') [core, finding] = [other, otherFinding];
  }

  const names = core.frames.slice(finding.frame ?? 0).flatMap((frame) => frame.function ?? []);
  const site = core.frames[finding.frame ?? -1];
  const path = names.filter((name, index) => name !== names[index - 1]).slice(0, MAX_PATH_FRAMES);
  if (site?.line) path[0] += `:${site.line}`;
  const date = describeTimestamps(top).find((timestamp) => timestamp.date !== null)?.date;
  const signature = signatureOf(core, finding);
  const words = [
    finding.summary,
    core.reason?.message,
    ...(core.fault?.flags ?? []),
    core.backtraces.faulting && core.threadName(core.backtraces.faulting),
    ...core.frames.flatMap((frame) => [frame.function, frame.file && baseName(frame.file)]),
  ];
  return {
    signature,
    kind: finding.kind,
    diagnosis: finding.summary,
    path: path.join(' ← '),
    uuid: describeUuid(snapshot),
    version:
      (snapshot.metadata?.softwareVersion ?? core.snapshot.metadata?.softwareVersion) || null,
    device: top.device ?? core.device,
    buildId: core.buildId,
    buildIds: [...new Set(cores.map((one) => buildIdOf(one) ?? ''))],
    firmwareStatus: core.match.status,
    happenedAt: date ? Date.parse(date) : null,
    tags: describeTags(snapshot),
    words: [...new Set(words)].filter(Boolean).join('\n'),
    hasUnknownTokens: top.hasUnknownTokens || core.hasUnknownTokens,
    problems,
  };
}
