// Builds the device kit of native/kit with each compiler and processor that it supports.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { fixture, root } from './paths.ts';

export const run = promisify(execFile);

export const KIT = join(root, 'native/kit');
export const KIT_SOURCES = readdirSync(join(KIT, 'src'))
  .filter((name) => name.endsWith('.c'))
  .map((name) => join(KIT, 'src', name));
export const STRICT = ['-Wall', '-Wextra', '-Wpedantic', '-Wshadow', '-Wconversion', '-Werror'];

export const CPUS = {
  m0: { machine: 'microbit', flags: ['-mcpu=cortex-m0'] },
  m3: { machine: 'mps2-an385', flags: ['-mcpu=cortex-m3'] },
  m4f: {
    machine: 'mps2-an386',
    flags: ['-mcpu=cortex-m4', '-mfpu=fpv4-sp-d16', '-mfloat-abi=hard'],
  },
};

// Clang has no C library of its own, so GCC's links both, and enums must be sized as in it.
const COMPILERS = {
  gcc: ['arm-none-eabi-gcc'],
  clang: ['clang', '--target=arm-none-eabi', '-ffreestanding', '-fshort-enums'],
};

/** Compiles into `folder` and gives the objects. A warning is a failure. */
export async function compile(folder, { compiler, cpu, optimize }, sources, flags = ['-std=c11']) {
  const [program, ...target] = COMPILERS[compiler];
  const common = [
    '-mthumb',
    '-g',
    '-ffunction-sections',
    '-fdata-sections',
    `-I${KIT}/include`,
    `-I${KIT}/src`,
  ];
  mkdirSync(folder, { recursive: true });
  await run(
    program,
    [...target, ...CPUS[cpu].flags, optimize, ...common, ...STRICT, ...flags, '-c', ...sources],
    { cwd: folder },
  );
  return readdirSync(folder).map((name) => join(folder, name));
}

/** The kit, and the start-up code of a machine with no kernel. */
export const compileBare = (folder, build) =>
  compile(
    folder,
    build,
    [...KIT_SOURCES, fixture('kit/bare.c')],
    ['-std=c11', '-DSNOUT_SNAPSHOT_LOG_BYTES=1024'],
  );

export async function link(elf, { cpu }, objects) {
  await run('arm-none-eabi-gcc', [
    ...['-mthumb', ...CPUS[cpu].flags, '-nostartfiles', '--specs=nano.specs', ...objects],
    ...[`-L${KIT}`, '-T', join(root, 'native/demo/demo.ld'), '-o', elf],
    '-Wl,--gc-sections,--build-id,-z,noexecstack',
  ]);
  return elf;
}

/** Runs a scenario until it has crashed and rebooted, and gives the path of its snapshot. */
export async function crashInQemu(folder, { cpu }, elf, scenario) {
  mkdirSync(folder, { recursive: true });
  await run(
    'qemu-system-arm',
    [
      ...`-M ${CPUS[cpu].machine} -display none -monitor none -serial none -nic none`.split(' '),
      ...['-semihosting-config', `enable=on,target=native,arg=${scenario}`, '-kernel', elf],
    ],
    { cwd: folder, timeout: 30_000, killSignal: 'SIGKILL' },
  );
  return join(folder, 'snapshot');
}
