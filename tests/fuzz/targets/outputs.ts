import { decodeText } from '../../../app/base/text-encoding.ts';
import { Build } from '../../../app/workspace/sizes/build.ts';
import { compare } from '../../../app/workspace/sizes/compare.ts';
import { headerLines, symbolLines } from '../../../app/workspace/sizes/dump.ts';
import { Image } from '../../../app/workspace/sizes/image.ts';
import { describeBuild, infoFacts } from '../../../app/workspace/sizes/info.ts';
import { mismatchOf, readLinkerMap } from '../../../app/workspace/sizes/linker-map.ts';
import { readLinkerScripts } from '../../../app/workspace/sizes/linker-script.ts';
import { regionsInSymbols } from '../../../app/workspace/sizes/regions.ts';
import { berkeleyLines, regionLines, sysvLines } from '../../../app/workspace/sizes/size-text.ts';
import { GROUPINGS, sizeRows, sizeTree, viewOf } from '../../../app/workspace/sizes/size-tree.ts';
import { measure } from '../../../app/workspace/sizes/usage.ts';
import * as tools from '../../../main/firmware/tools/tools.ts';
import { mutateText } from '../mutate/text.ts';
import { choiceFor, drain, type Target } from '../target.ts';
import { mutatorOf, smallElfs } from './firmware.ts';
import { fileAt, filesIn } from './seeds.ts';

const SEEDS = 'tests/fixtures/fuzz/seeds';
const seedBuild = (name) => new Build(name, fileAt(`${SEEDS}/${name}.elf`), tools);

function showSizes(input: Uint8Array, build: Build, regions, map = undefined) {
  const layout = { regions, regionSource: 'script', regionFile: null, map, warnings: [] } as const;
  const { summary, items } = measure(build, layout);
  const [entries, by] = [compare(items, []), choiceFor(input, GROUPINGS)];
  regionLines(summary);
  sizeRows(entries, by, false);
  viewOf(sizeTree(entries, by), []);
}

export const elfOutputs = (): Target => ({
  make: mutatorOf(smallElfs(), /tab$|attributes|debug_(info|line|aranges)|^\.(text|data)/),
  read(input) {
    const build = new Build('firmware.elf', input, tools);
    berkeleyLines([build]);
    sysvLines(build);
    drain(headerLines(build));
    drain(symbolLines(build, {}));
    showSizes(input, build, regionsInSymbols(build));
    infoFacts(describeBuild(build));
    drain(new Image(build).chunks(), 8);
  },
});

/** One map is from GNU ld, and one from lld. */
export function linkerMap(): Target {
  const builds = ['classes', 'values'].map(seedBuild);
  const seeds = filesIn(SEEDS, /\.map$/);
  return {
    make: (random) => mutateText(random.pick(seeds), random, ['*fill*', '.a(', '.o)', ':(', ' 0x']),
    read(input) {
      const map = readLinkerMap(decodeText(input));
      const build = map && builds.find((one) => mismatchOf(map, one) === undefined);
      if (build) showSizes(input, build, map.regions, { ...map, file: 'firmware.map' });
    },
  };
}

/** The maps of armlink and of IAR's linker. */
export function vendorMap(): Target {
  const build = new Build('app.axf', fileAt('tests/fixtures/field/armlink-image/app.axf'), tools);
  const seeds = filesIn('tests/fixtures/outputs', /\.map$/);
  return {
    make: (random) =>
      mutateText(random.pick(seeds), random, [' [1]', "'", ' | ', '": place ', ' 0x']),
    read(input) {
      const map = readLinkerMap(decodeText(input));
      const fitting = map && !mismatchOf(map, build) ? { ...map, file: 'app.map' } : undefined;
      if (map) showSizes(input, build, map.regions, fitting);
    },
  };
}

export function linkerScript(): Target {
  const build = seedBuild('values');
  const seed = fileAt(`${SEEDS}/board.ld`);
  const phrases = [
    'INCLUDE a.ld\n',
    ' << ',
    ' / ',
    ' % ',
    '/*',
    'ORIGIN(RAM)',
    'PROVIDE(',
    'a = a;',
  ];
  return {
    make: (random) => mutateText(seed, random, phrases),
    read(input) {
      const file = { name: 'a.ld', text: decodeText(input) };
      const { regions } = readLinkerScripts([file], { include: () => file, symbol() {} });
      if (choiceFor(input, [true, false, false, false])) showSizes(input, build, regions);
    },
  };
}
