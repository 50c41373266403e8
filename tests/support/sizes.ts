// Builds the program in fixtures/outputs, and asks binutils about the result.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Image } from '../../app/workspace/sizes/image.ts';
import { TOOLCHAINS } from './build-elf.ts';
import { fixture } from './paths.ts';

export const run = (program, ...args) =>
  execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 });

/** Gives the paths of the ELF and of its map, which is named so that it is not found unasked. */
export function link(folder, toolchain, { flags = [], script = 'board.ld' } = {}) {
  const [compiler, ...target] = TOOLCHAINS[toolchain];
  const [elf, map] = ['app.elf', 'link.map'].map((name) => join(folder, name));
  const sources = ['main.c', 'scale.cc', 'bare.S'].map((name) => fixture('outputs', name));
  const common = `-g -Os -w -nostdlib -static -fno-exceptions -ffunction-sections -fdata-sections -Wl,--build-id=none,--no-check-sections,-z,noexecstack`;
  mkdirSync(folder, { recursive: true });
  const printed = run(
    compiler,
    ...target,
    ...common.split(' '),
    ...flags,
    `-Wl,-Map=${map}`,
    '-T',
    fixture('outputs', script),
    ...sources,
    '-o',
    elf,
  );
  return { elf, map, printed };
}

/** What objcopy makes of `path`. Told only the class and byte order, it reads any machine's files. */
export function objcopyImage(build, folder, ...flags) {
  const { wordSize, littleEndian } = build.elf;
  const output = join(folder, 'objcopy.bin');
  run(
    'objcopy',
    `-Ielf${8 * wordSize}-${littleEndian ? 'little' : 'big'}`,
    '-Obinary',
    ...flags,
    build.name,
    output,
  );
  return readFileSync(output);
}

export const imageOf = (build, options) => Buffer.concat([...new Image(build, options).chunks()]);
