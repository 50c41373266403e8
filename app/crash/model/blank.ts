// Most formats hold far less than a snapshot does, so they name only what they have.
import type { CapturedBuild, CapturedCore, CapturedCpu, CrashContent } from './crash.ts';

export type KnownOfCore = Partial<Omit<CapturedCore, 'build'>> & { build?: Partial<CapturedBuild> };

/** A crash of one core. */
export function crashOfCore(
  cpu: CapturedCpu,
  known: KnownOfCore,
  problems: string[],
): CrashContent {
  const core: CapturedCore = {
    uuid: null,
    isFatal: true,
    readCpu: () => cpu,
    threads: [],
    memory: [],
    related: [],
    howToCapture: {},
    tags: {},
    logs: () => [],
    metrics: () => [],
    timestamps: () => [],
    unknownFields: () => [],
    ...known,
    build: { id: null, architecture: null, family: cpu.family, ...known.build },
  };
  return { cores: [core], problems, hasExtras: () => false };
}
