// Builds firmware around the sample kernel, for the boards that QEMU has.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fixture, root } from '../support/paths.ts';

const samples = join(root, 'resources/samples/source');

const arm = (machine, flags, cpuArch, flash = 0, ram = 0x20000000) => ({
  family: 'arm',
  gcc: 'arm-none-eabi-gcc',
  qemu: `qemu-system-arm -M ${machine}`,
  flags: `-mthumb ${flags}`,
  hasFpu: flags.includes('hard'),
  cpuArch,
  flash,
  ram,
});

export const CPUS = {
  m0: arm('mps2-an385', '-mcpu=cortex-m0', 1),
  microbit: arm('microbit', '-mcpu=cortex-m0', 1),
  m3: arm('mps2-an385', '-mcpu=cortex-m3', 2),
  m4f: arm('mps2-an386', '-mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16', 2),
  m33: arm('mps2-an505', '-mcpu=cortex-m33 -mfloat-abi=soft', 3, 0x10000000, 0x38000000),
  rv32: {
    family: 'riscv',
    gcc: 'riscv64-unknown-elf-gcc',
    qemu: 'qemu-system-riscv32 -M virt -bios none',
    flags: '-march=rv32imac -mabi=ilp32',
    hasFpu: false,
    cpuArch: 5,
    flash: 0x80000000,
    ram: 0x80100000,
  },
};

const kernel = (...names) => names.map((name) => join(samples, 'kernel', name));
const ours = (...names) => names.map((name) => fixture('firmware', name));

function scheduler(cpuName) {
  if (cpuName === 'rv32') return kernel('sched.c', 'port_riscv.c', 'switch_riscv.S');
  const switcher = cpuName === 'm0' ? ours('switch_armv6m.S') : kernel('switch_arm.S');
  return [...kernel('sched.c', 'port_arm.c', 'fault_arm.c', 'entry_arm.S'), ...switcher];
}

const SOURCES = {
  thermostat: (cpuName) => [
    ...kernel('boot.c', 'log.c'),
    ...scheduler(cpuName),
    ...readdirSync(join(samples, 'thermostat'))
      .filter((name) => /\.cc?$/.test(name) && name !== 'coprocessor.c')
      .map((name) => join(samples, 'thermostat', name)),
  ],
  touch: () => [
    ...kernel('boot.c', 'log.c', 'fault_arm.c', 'entry_arm.S'),
    join(samples, 'thermostat/coprocessor.c'),
  ],
  stunts: (cpuName) => [
    ...kernel('log.c'),
    ...scheduler(cpuName),
    ...ours('newlib_boot.c', 'stunts.c', 'shapes.c'),
  ],
  tailCalls: () => [...kernel('boot.c', 'fault_arm.c', 'entry_arm.S'), ...ours('tail_calls.c')],
  steps: () => [...kernel('boot.c'), ...ours('steps.c', 'shapes.c')],
};

/** A build is written as `firmware compiler cpu flags…`, such as `thermostat gcc m3 -O2`. */
export function parseBuild(build) {
  const [firmware, compiler, cpuName, ...flags] = build.split(' ');
  return { firmware, compiler, cpuName, cpu: CPUS[cpuName], flags };
}

/** The programs that building and running need, for `needPrograms`. */
export function programsFor(build) {
  const { compiler, cpu } = parseBuild(build);
  const clang = compiler === 'clang' ? ['clang', 'ld.lld'] : [];
  return [cpu.gcc, cpu.qemu.split(' ')[0], 'gdb-multiarch', 'llvm-objcopy', 'timeout', ...clang];
}

const output = (program, args, cwd = undefined) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();

/** GCC's own copy of a library, such as `libgcc.a`, for this processor. */
export const libraryOf = (cpu, name) =>
  output(cpu.gcc, [...cpu.flags.split(' '), `-print-file-name=${name}`]);

function commandFor({ compiler, cpu, flags }) {
  if (compiler === 'gcc') return [cpu.gcc, ...(cpu.family === 'riscv' ? ['-misa-spec=2.2'] : [])];
  const clang = ['clang', '-fuse-ld=lld', '-fbracket-depth=1024'];
  if (cpu.family === 'riscv')
    return [
      ...clang,
      '--target=riscv32',
      '-mno-relax',
      `-Wl,-T,${fixture('firmware/eh_frame.ld')}`,
    ];
  // Clang 14 does no LTO for bare-metal targets.
  const system = flags.includes('-flto') ? 'linux-gnueabi' : 'none-eabi';
  return [...clang, `--target=arm-${system}`, '-fno-pic', '-Wl,-z,norelro'];
}

export function buildFirmware(folder, build) {
  const parsed = parseBuild(build);
  const { firmware, cpuName, cpu, flags } = parsed;
  const [program, ...target] = commandFor(parsed);
  const path = join(folder, 'firmware.elf');
  const common = `-g -w -nostdlib -static -ffreestanding -fno-exceptions -fno-rtti -Wl,--build-id=sha1,-z,noexecstack,--allow-multiple-definition,--defsym=flash_base=${cpu.flash},--defsym=ram_base=${cpu.ram}`;
  const entry = cpu.family === 'arm' ? 'reset_handler' : 'boot_entry';
  const libraries = cpu.family === 'arm' ? ['libc.a', 'libnosys.a', 'libgcc.a'] : ['libgcc.a'];
  output(
    program,
    [
      ...target,
      ...`${cpu.flags} ${common} -Wl,-e,${entry}`.split(' '),
      ...flags,
      ...['-I', samples, '-T', ...kernel('firmware.ld'), '-o', path],
      ...SOURCES[firmware](cpuName),
      '-Wl,--start-group',
      ...libraries.map((name) => libraryOf(cpu, name)),
      '-Wl,--end-group',
    ],
    folder,
  );
  return path;
}

/** A copy of the ELF in `folder`, without the named sections. */
export function withoutSections(folder, path, names) {
  const copy = join(folder, `without${names.join('')}.elf`);
  const removals = names.map((name) => `--remove-section=${name}`);
  output('llvm-objcopy', ['--allow-broken-links', ...removals, path, copy]);
  return copy;
}

/** Counting instructions for time makes each run the same. One takes 2^`slowness` ns. */
export const qemuCommand = (cpu, elf, slowness = 5) =>
  `${cpu.qemu} -display none -monitor none -serial none -nic none -icount shift=${slowness},sleep=off -S -gdb stdio -kernel ${elf}`;
