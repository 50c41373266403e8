// Runs the stand-in for a kernel in QEMU, and saves its RAM and registers as a debugger's user would.
import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { registerExcerpt, withParts } from '../../app/crash/wrappings/with-parts.ts';
import { fixture, readBytes, root } from '../support/paths.ts';
import { parseBuild, qemuCommand } from './build.ts';

/** @param build Such as `freertos gcc m3 -O2 -DSMP`. */
export function runKernel(folder, build, ramBytes = 32 << 10) {
  const { firmware, cpu, flags } = parseBuild(build);
  const [elf, ramPath, registersPath, core] = [
    'firmware.elf',
    'ram.bin',
    'registers.txt',
    'core',
  ].map((name) => join(folder, name));
  const sources = readdirSync(fixture('kernels', firmware)).filter((name) => name.endsWith('.c'));
  const isArm = cpu.family === 'arm';
  execFileSync(cpu.gcc, [
    ...`${cpu.flags} -g -w -nostdlib -ffreestanding -fno-exceptions -fno-strict-aliasing`.split(
      ' ',
    ),
    // Each call then has a frame, whatever the level of optimisation.
    ...['-fno-optimize-sibling-calls', '-fno-ipa-icf', ...(isArm ? [] : ['-misa-spec=2.2'])],
    `-Wl,--build-id,--defsym=flash_base=${cpu.flash},--defsym=ram_base=${cpu.ram},-e,reset_handler`,
    ...['-T', join(root, 'resources/samples/source/kernel/firmware.ld'), '-o', elf, ...flags],
    ...sources.map((name) => fixture('kernels', firmware, name)),
  ]);
  const commands = [
    `target remote | exec timeout 60 ${qemuCommand(cpu, elf)}`,
    'break *stop',
    'continue',
    `dump binary memory ${ramPath} ${cpu.ram} ${cpu.ram + ramBytes}`,
    // GDB takes all memory up to the outermost frame for the stack, which can be gigabytes.
    'set backtrace limit 1',
    ...(flags.includes('-O0') ? [] : [`gcore ${core}`]),
    'echo REGISTERS\\n',
    'info registers',
    ...(isArm ? [] : ['info registers mepc mcause mtval']),
    'kill',
    // GDB's status is that of its last command, and QEMU may be gone before it answers `kill`.
    'echo',
  ];
  const printed = execFileSync(
    'gdb-multiarch',
    ['-nx', '-batch', ...commands.flatMap((command) => ['-ex', command]), elf],
    { encoding: 'utf8', stdio: 'pipe' },
  );
  writeFileSync(registersPath, printed.split('REGISTERS\n')[1]);
  const ram = readBytes(ramPath);
  const registers = [registerExcerpt(readBytes(registersPath))];
  const crashOf = (bytes = ram, parts = {}) =>
    withParts({ registers, ram: [{ bytes, address: cpu.ram }], ...parts });
  return { elf, core, ram, ramPath, registersPath, ramBase: cpu.ram, crashOf };
}
