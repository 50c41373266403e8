// Builds the device kit of native/kit with each compiler and processor that it supports.
import { execFile } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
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
  m0: { machine: 'microbit -global nrf51-soc.sram-size=32768', flags: ['-mcpu=cortex-m0'] },
  m3: { machine: 'mps2-an385', flags: ['-mcpu=cortex-m3'] },
  m4f: {
    machine: 'mps2-an386',
    flags: ['-mcpu=cortex-m4', '-mfpu=fpv4-sp-d16', '-mfloat-abi=hard'],
  },
  // QEMU has no Cortex-M23, so its build runs on the M33. Both start in the secure state.
  m23: { machine: 'mps2-an505', flags: ['-mcpu=cortex-m23'], origins: [0x10000000, 0x38000000] },
  m33: { machine: 'mps2-an505', flags: ['-mcpu=cortex-m33'], origins: [0x10000000, 0x38000000] },
  rv32: {
    machine: 'virt -bios none',
    flags: ['-march=rv32imac', '-mabi=ilp32'],
    origins: [0x80000000, 0x80040000],
  },
};

// Clang has no C library of its own, so GCC's links both, and enums must be sized as in it.
const ARM = {
  gcc: ['arm-none-eabi-gcc', '-mthumb'],
  clang: ['clang', '--target=arm-none-eabi', '-mthumb', '-ffreestanding', '-fshort-enums'],
  libraries: ['-nostartfiles', '--specs=nano.specs'],
  qemu: 'qemu-system-arm',
};
const RISCV = {
  gcc: ['riscv64-unknown-elf-gcc', '-ffreestanding'],
  clang: ['clang', '--target=riscv32', '-ffreestanding', '-mno-relax'],
  libraries: ['-nostdlib', '-lgcc'],
  qemu: 'qemu-system-riscv32',
};
const toolsOf = (cpu) => (cpu === 'rv32' ? RISCV : ARM);

/** Compiles into `folder` and gives the objects. A warning is a failure. */
export async function compile(folder, { compiler, cpu, optimize }, sources, flags = ['-std=c11']) {
  const [program, ...target] = toolsOf(cpu)[compiler];
  const common = [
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
  const { flags, origins = [0, 0x20000000] } = CPUS[cpu];
  const script = readFileSync(join(root, 'native/demo/demo.ld'), 'utf8');
  const [flash, ram] = origins.map((origin) => `ORIGIN = ${origin}`);
  writeFileSync(
    `${elf}.ld`,
    script.replace('ORIGIN = 0x00000000', flash).replace('ORIGIN = 0x20000000', ram),
  );
  const {
    gcc: [program, ...target],
    libraries,
  } = toolsOf(cpu);
  await run(program, [
    ...[...target, ...flags, ...objects, ...libraries],
    ...[`-L${KIT}`, '-T', `${elf}.ld`, '-o', elf],
    '-Wl,--gc-sections,--build-id,-z,noexecstack',
  ]);
  return elf;
}

/** Runs a scenario until it has crashed and rebooted, and gives the path of its snapshot. */
export async function crashInQemu(folder, { cpu }, elf, scenario) {
  mkdirSync(folder, { recursive: true });
  await run(
    toolsOf(cpu).qemu,
    [
      ...`-M ${CPUS[cpu].machine} -display none -monitor none -serial none -nic none`.split(' '),
      ...['-semihosting-config', `enable=on,target=native,arg=${scenario}`, '-kernel', elf],
    ],
    { cwd: folder, timeout: 30_000, killSignal: 'SIGKILL' },
  );
  return join(folder, 'snapshot');
}
