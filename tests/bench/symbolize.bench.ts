import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hex } from '../../app/base/address.ts';
import { LARGE_ELF_PROGRAMS, largeElf } from '../support/large-elf.ts';
import { cli, findProgram, temporaryFolder } from '../support/paths.ts';
import { encodeMessage, encodeSnapshot } from '../support/snapshots.ts';
import { openElf } from '../support/symbolizers.ts';
import { report, timeInTurns } from './measure.ts';

/** A fault at `pc`, with a stack to unwind. */
function crashAt(pc) {
  const psp = 0x20001000;
  return encodeSnapshot({
    metadata: { fatal: true, cpuArch: 2 },
    cpuState: encodeMessage('CortexMState', {
      pc,
      lr: pc + 1,
      psp,
      excReturn: 0xfffffffd,
      cfsr: 0x8200,
      bfar: 0,
    }),
    threads: [
      {
        name: 'main',
        state: 2,
        stackPointer: psp,
        stackStartPointer: psp + 512,
        rawStack: new Uint8Array(512),
      },
    ],
  });
}

export default async function () {
  const missing = ['gdb-multiarch', ...LARGE_ELF_PROGRAMS].filter((name) => !findProgram(name));
  if (missing.length > 0) return console.log(`  skipped: ${missing.join(', ')} not installed`);
  const path = await largeElf();
  const code = openElf(path).section('.text');
  const address = hex(code.address + 2 * (code.size >> 2));
  const folder = temporaryFolder();
  const snapshot = join(folder.path, 'snapshot.bin');
  writeFileSync(snapshot, crashAt(Number(address)));
  const [gdb, ...ours] = timeInTurns(
    [
      ['gdb-multiarch', '-nx', '-batch', '-ex', `list *${address}`, path],
      [process.execPath, cli, 'symbolize', '--elf', path, address],
      [process.execPath, cli, 'crash', snapshot, '--elf', path],
    ],
    11,
  );
  folder.remove();
  ['snout symbolize', 'snout crash'].forEach((name, i) => {
    const detail = `${ours[i].toFixed(0)} ms against ${gdb.toFixed(0)} ms`;
    report(`${name} on the large ELF, against GDB listing one address`, ours[i] / gdb, {
      unit: '×',
      atMost: 1,
      detail,
    });
  });
}
