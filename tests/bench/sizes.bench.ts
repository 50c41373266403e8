import { LARGE_ELF_PROGRAMS, largeElf } from '../support/large-elf.ts';
import { cli, findProgram } from '../support/paths.ts';
import { report, timeInTurns } from './measure.ts';

export default async function () {
  const missing = LARGE_ELF_PROGRAMS.filter((name) => !findProgram(name));
  if (missing.length > 0) return console.log(`  skipped: ${missing.join(', ')} not installed`);
  const path = await largeElf();
  const limits = { bin: 0.3, size: 2, dump: 5 };
  const verbs = Object.keys(limits);
  const times = timeInTurns(
    verbs.map((verb) => [process.execPath, cli, 'elf', verb, path]),
    3,
  );
  verbs.forEach((verb, i) =>
    report(`snout elf ${verb} on the large ELF`, times[i] / 1000, {
      unit: ' s',
      atMost: limits[verb],
    }),
  );
}
