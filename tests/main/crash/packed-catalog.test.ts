import { expect, test } from 'vitest';
import { analyseSnapshot } from '../../../app/crash/analysis/analyse.ts';
import { packedCatalog } from '../../../main/crash/wrappings/packed-catalog.ts';
import { fixture, readBytes } from '../../support/paths.ts';

test('the .dwo files of an archive give its ELF the inlined frames', () => {
  const read = (name) => readBytes(fixture('field/split-dwarf', name));
  const files = ['app.elf-main.dwo', 'app.elf', 'app.elf-start.dwo'].map((name) => ({
    source: `build.tgz#${name}`,
    bytes: read(name),
  }));
  const { crashFrames, problems } = analyseSnapshot(read('crash.snapshot'), packedCatalog(files));
  expect(crashFrames.slice(0, 3).map((frame) => frame.function)).toEqual(['peek', 'poll', 'main']);
  expect(problems).toEqual([]);
});
