// Builds the program in fixtures/symbols with any of the compilers that firmware is made with.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { fixture } from './paths.ts';

export const TOOLCHAINS = {
  gcc: ['arm-none-eabi-gcc', '-mcpu=cortex-m4', '-mthumb'],
  clang: ['clang', '--target=thumbv7em-none-eabi', '-fuse-ld=lld'],
  // Clang 14 does no LTO for bare-metal targets.
  'clang-lto': ['clang', '--target=thumbv7em-linux-gnueabi', '-fuse-ld=lld', '-fno-pic'],
  'riscv-gcc': ['riscv64-unknown-elf-gcc', '-march=rv32imac', '-mabi=ilp32'],
  'riscv64-clang': ['clang', '--target=riscv64-linux-gnu', '-mno-relax', '-fuse-ld=lld'],
  'host-gcc': ['gcc', '-fno-pie'],
};

/** The programs that `toolchain` runs, for `needPrograms`. */
export function programsOf(toolchain) {
  const [compiler] = TOOLCHAINS[toolchain];
  return compiler === 'clang' ? [compiler, 'ld.lld'] : [compiler];
}

/** Gives the path of the ELF, which is made in `folder`. `flags` is split at spaces. */
export function buildElf(folder, toolchain, flags, flashBase = 0x8000000) {
  const [compiler, ...target] = TOOLCHAINS[toolchain];
  const path = join(folder, `at-${flashBase.toString(16)}.elf`);
  const common = `-g -w -nostdlib -static -fno-exceptions -ffunction-sections -Wl,--gc-sections,--build-id=none,-z,noexecstack,--defsym=flash_base=${flashBase}`;
  const sources = ['main.c', 'shapes.cc', 'spin.S'].map((name) => fixture('symbols', name));
  const script = ['-T', fixture('symbols/link.ld')];
  execFileSync(
    compiler,
    [...target, ...`${common} ${flags}`.trim().split(' '), ...script, ...sources, '-o', path],
    { cwd: folder, stdio: 'pipe' },
  );
  return path;
}
