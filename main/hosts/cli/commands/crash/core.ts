import { naming } from '../../../../../app/base/error.ts';
import { makeCoreFile } from '../../../../../app/crash/core-file/core-file.ts';
import { chooseCore } from '../../../../../app/crash/analysis/choose-core.ts';
import type { Core } from '../../../../../app/crash/analysis/core.ts';
import { withRelated } from '../../../../../app/crash/analysis/related.ts';
import type { CrashReport } from '../../../../../app/crash/analysis/report.ts';
import { allCores } from '../../../../../app/crash/snapshot/read-snapshot.ts';
import { replaceFileSync } from '../../../../base/write.ts';
import { tell } from '../../output.ts';
import type { AnalysedCrash } from './run.ts';
import type { CrashOptions } from './declare.ts';

/** The core that `--core-index` names, with its part of the report. */
export function openChosenCore(
  { name, opened, report }: AnalysedCrash,
  { coreIndex }: CrashOptions,
): { core: Core; report: CrashReport } {
  const index = naming(name, () => chooseCore(report, coreIndex));
  return {
    core: opened.coreOf(allCores(opened.snapshot)[index]!),
    report: withRelated(report)[index]!,
  };
}

export function writeCore(crash: AnalysedCrash, options: CrashOptions, path: string): void {
  const { core } = openChosenCore(crash, options);
  const { bytes, threads, caveats } = naming(crash.name, () => makeCoreFile(core));
  replaceFileSync(path, bytes);
  const others = crash.report.related.length > 0 ? '; --core-index chooses another core' : '';
  const lines = [
    `Wrote ${path}${core.device === null ? '' : ` for ${core.device}`}${others}.`,
    `Open it with: gdb-multiarch ${core.firmware?.name ?? 'FIRMWARE.elf'} ${path}`,
    `GDB's threads: ${threads.map((name, index) => `${index + 1} ${name}`).join(', ')}.`,
    ...caveats,
  ];
  for (const line of lines) tell(line.replaceAll('\n', '\\n'));
}
