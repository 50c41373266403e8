import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { makeFolder } from '../../base/folders.ts';
import { SAMPLES } from '../../base/places.ts';
import { onFile } from '../../base/read.ts';
import { replaceFileSync } from '../../base/write.ts';

const TARGETS = [
  { name: 'arm', elf: 'thermostat-gcc-O2.elf', compiler: 'arm-none-eabi-gcc', without: /_riscv\./ },
  {
    name: 'riscv',
    elf: 'thermostat-rv32.elf',
    compiler: 'riscv64-unknown-elf-gcc',
    without: /_arm\./,
  },
];
/** It belongs to the second core's image, which neither target builds. */
const ORPHAN = 'thermostat/coprocessor.c';

/** Lays out the sample firmware as a checkout that was built for two targets, and gives its root. */
export function makeSampleProject(home: string): string {
  const root = join(home, 'sample-project');
  const mark = join(root, 'pigweed.json');
  if (existsSync(mark)) return root;
  onFile(root, () => {
    cpSync(join(SAMPLES, 'source'), root, { recursive: true });
    const sources = ['kernel', 'thermostat']
      .flatMap((folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`))
      .filter((name) => /\.cc?$/.test(name) && name !== ORPHAN);
    const commands = TARGETS.flatMap(({ name, elf, compiler, without }) => {
      makeFolder(join(root, 'out', name));
      cpSync(join(SAMPLES, 'crashes', elf), join(root, 'out', name, elf));
      return sources
        .filter((source) => !without.test(source))
        .map((source) => ({
          directory: join(root, 'out'),
          file: `../${source}`,
          command: `${compiler} -I../kernel -c ../${source} -o ${name}/${source}.o`,
        }));
    });
    replaceFileSync(join(root, 'out/compile_commands.json'), JSON.stringify(commands, null, 2));
    replaceFileSync(mark, '{}\n');
  });
  return root;
}
