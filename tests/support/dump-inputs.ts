// Real faults, each in several forms, with the frames that GDB saw on the live processor.
import { readdirSync, readFileSync } from 'node:fs';
import { fixture } from './paths.ts';

/** Every input, or those of some formats. `path`, `extraPaths` and `elf` are absolute. */
export function dumpInputs(...formats) {
  return readdirSync(fixture('dumps'))
    .filter((name) => name !== 'elf')
    .flatMap((name) => {
      const at = (file) => fixture('dumps', name, file);
      const { elf, bug, trueFrames, inputs } = JSON.parse(
        readFileSync(at('expected.json'), 'utf8'),
      );
      return inputs.map((input) => ({
        ...input,
        name,
        title: `${name}/${[input.file, ...(input.extraFiles ?? [])].join(' + ')}`,
        path: at(input.file),
        extraPaths: (input.extraFiles ?? []).map(at),
        elf: at(elf),
        bug,
        trueFrames,
      }));
    })
    .filter(({ format }) => formats.length === 0 || formats.includes(format));
}
