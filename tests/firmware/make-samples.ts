// Makes the samples of a deadlock and a heap overrun: builds each firmware, runs it in QEMU, and has
// GDB write a core file. Run it as `npx tsx tests/firmware/make-samples.ts`.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../support/paths.ts';
import { CPUS, qemuCommand } from './build.ts';

const SOURCE = 'resources/samples/source';
const SAMPLES = [
  {
    firmware: 'logger',
    crash: 'deadlock',
    stopsAt: 'vApplicationIdleHook',
    flags: [
      '-DHEAP_BYTES=3072',
      '-Itests/fixtures/samples',
      '-include',
      'rtos.h',
      ...['samples/rtos.c', 'kernels/freertos/port.c', 'kernels/freertos/queue.c'].map(
        (name) => `tests/fixtures/${name}`,
      ),
    ],
  },
  {
    firmware: 'gateway',
    crash: 'heap-overrun',
    stopsAt: 'fault_handler',
    flags: ['-Itests/fixtures/heap', 'tests/fixtures/heap/allocator.c', `${SOURCE}/kernel/boot.c`],
  },
];

const cpu = CPUS.m3;
const folder = join(root, 'resources/samples/crashes');
for (const { firmware, crash, stopsAt, flags } of SAMPLES) {
  const [elf, core] = [`${firmware}.elf`, `${crash}.core`].map((name) => join(folder, name));
  execFileSync(
    cpu.gcc,
    [
      ...`${cpu.flags} -Og -fno-inline -g -nostdlib -ffreestanding -ffunction-sections`.split(' '),
      // The samples' source folder stands for /firmware.
      ...[`${root}=/build`, 'tests/fixtures=/libraries', `${SOURCE}=/firmware`].map(
        (map) => `-ffile-prefix-map=${map}`,
      ),
      `-Wl,--build-id,--gc-sections,-n,--defsym=flash_base=${cpu.flash},--defsym=ram_base=${cpu.ram},-e,reset_handler`,
      ...[
        '-T',
        `${SOURCE}/kernel/firmware.ld`,
        '-o',
        elf,
        `${SOURCE}/${firmware}/main.c`,
        ...flags,
      ],
    ],
    { cwd: root },
  );
  const commands = [
    `target remote | exec timeout 60 ${qemuCommand(cpu, elf)}`,
    ...[`break *${stopsAt}`, 'continue', `gcore ${core}`, 'kill'],
  ];
  execFileSync(
    'gdb-multiarch',
    ['-nx', '-batch', ...commands.flatMap((one) => ['-ex', one]), elf],
    { stdio: 'pipe' },
  );
  chmodSync(elf, 0o644);
  // GDB notes the program's path, in a field of 80 bytes.
  const bytes = readFileSync(core);
  const at = bytes.indexOf(elf.slice(0, 79));
  if (at >= 0) writeFileSync(core, bytes.fill(0, at, at + 80));
}
