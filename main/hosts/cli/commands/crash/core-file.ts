import { naming } from '../../../../../app/base/error.ts';
import { makeCoreFile } from '../../../../../app/crash/core-file/core-file.ts';
import { replaceFileSync } from '../../../../base/write.ts';
import type { OpenedCrash } from '../../../../crash/triage/opened-crash.ts';
import { tell } from '../../output.ts';

export function writeCore(crash: OpenedCrash, path: string, coreIndex?: number): void {
  const { core } = crash.chooseCore(coreIndex);
  const { bytes, threads, caveats } = naming(crash.name, () => makeCoreFile(core));
  replaceFileSync(path, bytes);
  const others = crash.report.related.length > 0 ? '; --core-index chooses another core' : '';
  const added = core.otherImages.map(({ candidate }) => ` -ex 'add-symbol-file ${candidate.name}'`);
  const lines = [
    `Wrote ${path}${core.device === null ? '' : ` for ${core.device}`}${others}.`,
    `Open it with: gdb-multiarch ${core.firmware?.name ?? 'FIRMWARE.elf'} ${path}${added.join('')}`,
    `GDB's threads: ${threads.map((name, index) => `${index + 1} ${name}`).join(', ')}.`,
    ...caveats,
  ];
  for (const line of lines) tell(line.replaceAll('\n', '\\n'));
}
