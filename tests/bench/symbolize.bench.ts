import { hex } from '../../app/base/address.ts';
import { LARGE_ELF_PROGRAMS, largeElf } from '../support/large-elf.ts';
import { cli, findProgram } from '../support/paths.ts';
import { openElf } from '../support/symbolizers.ts';
import { report, timeInTurns } from './measure.ts';

export default async function () {
  const missing = ['gdb-multiarch', ...LARGE_ELF_PROGRAMS].filter((name) => !findProgram(name));
  if (missing.length > 0) return console.log(`  skipped: ${missing.join(', ')} not installed`);
  const path = await largeElf();
  const code = openElf(path).section('.text');
  const address = hex(code.address + 2 * (code.size >> 2));
  const [ours, gdb] = timeInTurns(
    [
      [process.execPath, cli, 'symbolize', '--elf', path, address],
      ['gdb-multiarch', '-nx', '-batch', '-ex', `list *${address}`, path],
    ],
    11,
  );
  report('one address of the large ELF, against GDB', ours / gdb, {
    unit: '×',
    atMost: 1,
    detail: `${ours.toFixed(0)} ms against ${gdb.toFixed(0)} ms`,
  });
}
