import { decodeUtf8 } from '../../../app/base/bytes.ts';
import { makeCoreFile } from '../../../app/crash/core-file/core-file.ts';
import { analyseSnapshot } from '../../../app/crash/analysis/analyse.ts';
import { openSnapshot } from '../../../app/crash/analysis/steps.ts';
import { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import { renderReport } from '../../../app/crash/analysis/render.ts';
import { summariseSnapshot } from '../../../app/crash/analysis/summary.ts';
import { SplitFile } from '../../../app/firmware/dwarf/split-file.ts';
import { isExecutable } from '../../../app/firmware/elf/elf-file.ts';
import { Firmware } from '../../../app/firmware/firmware.ts';
import { candidateFor } from '../../../app/firmware/match.ts';
import { MemoryInspector } from '../../../app/crash/memory/inspector.ts';
import { stackLines } from '../../../app/crash/memory/render.ts';
import { FunctionNamer } from '../../../app/firmware/symbols/names.ts';
import { TokenDatabase } from '../../../app/firmware/tokens/database.ts';
import { addVariablesTo } from '../../../app/crash/analysis/add-variables.ts';
import { readBytes } from '../../support/paths.ts';
import { corpusCases, encodeSnapshot } from '../../support/snapshots.ts';
import { elfMutator } from '../mutate/elf.ts';
import { mutateProtobuf } from '../mutate/protobuf.ts';
import { mutateText } from '../mutate/text.ts';
import { choiceFor, type Target } from '../target.ts';
import { fileAt, filesIn } from './seeds.ts';
import * as tools from '../../../main/firmware/tools/tools.ts';

const LOOKUPS = 12;

export const smallElfs = () => [
  fileAt('tests/fixtures/symbols/blink.elf'),
  fileAt('tests/fixtures/crashes/elf/thermostat-touch.elf'),
  ...filesIn('tests/fixtures/fuzz/seeds', /\.elf$/),
];
const crashElfs = () => filesIn('tests/fixtures/crashes/elf', /\.elf$/);
const open = (bytes: Uint8Array) => new Firmware('firmware.elf', bytes, tools);

export function mutatorOf(seeds: Uint8Array[], aim: RegExp) {
  const mutators = seeds.map((seed) => elfMutator(seed, aim));
  return (random) => random.pick(mutators)(random);
}

function catalogOf(builds: Firmware[], tokens = new TokenDatabase()) {
  return new FirmwareCatalog({ offered: builds.map(candidateFor), builds: [], rules: [] }, tokens);
}

export function corpusKnowledge() {
  const builds = crashElfs().map(open);
  return catalogOf(builds, new TokenDatabase(builds.flatMap((one) => one.tokens().entries())));
}

function symbolize(input: Uint8Array, firmware = open(input)) {
  firmware.elf.buildId();
  firmware.tokens();
  for (const { address, size } of firmware.elf.sections.filter(isExecutable).slice(0, 2))
    for (let step = 0; step < LOOKUPS; step++) {
      const at = address + Math.floor((size * step) / LOOKUPS);
      firmware.symbolizer().framesAt(at, { asDebugger: step % 2 === 0 });
    }
}

export const elf = (): Target => ({
  make: mutatorOf(smallElfs(), /tab$|note|token|attributes|aranges/),
  read: symbolize,
});

export const packedSections = (): Target => ({
  make: mutatorOf(
    [
      fileAt('tests/fixtures/fuzz/seeds/values.zstd'),
      fileAt('tests/fixtures/crashes/elf/thermostat-zlib.elf'),
    ],
    /debug_(info|abbrev|line)/,
  ),
  read: symbolize,
});

export const dwarf = (): Target => ({
  make: mutatorOf(smallElfs(), /debug_(info|abbrev|line|str_off|addr|a?ranges|rnglists)/),
  read: symbolize,
});

/** A .dwo file or a .dwp package, with the ELFs that the seeds belong to. */
export function splitDwarf(): Target {
  const [elf, crash, dwo] = ['app.elf', 'crash.snapshot', 'app.elf-main.dwo'].map((name) =>
    fileAt(`tests/fixtures/field/split-dwarf/${name}`),
  );
  const skeleton = fileAt('tests/fixtures/fuzz/seeds/values.skeleton');
  return {
    make: mutatorOf([dwo, fileAt('tests/fixtures/fuzz/seeds/values.dwp')], /debug_/),
    read(input) {
      const file = new SplitFile('app.dwp', input, tools.decompress);
      const joined = (bytes) =>
        new Firmware('app.elf', bytes, { ...tools, findSplitFiles: () => [file] });
      symbolize(skeleton, joined(skeleton));
      const catalog = catalogOf([joined(elf)]);
      addVariablesTo(analyseSnapshot(crash, catalog), openSnapshot(crash, catalog));
    },
  };
}

/** Analyses one of the crashes of the build that the input was made from. */
function crashAnalyser() {
  const cases = corpusCases().map(({ bytes, elfs }) => ({
    bytes,
    ids: elfs.map((path) => open(readBytes(path)).elf.buildId()),
  }));
  return (input: Uint8Array) => {
    const firmware = open(input);
    const own = cases.filter(({ ids }) => ids.includes(firmware.elf.buildId()));
    const { bytes } = choiceFor(input, own.length > 0 ? own : cases);
    const catalog = catalogOf([firmware]);
    return { report: analyseSnapshot(bytes, catalog), bytes, catalog };
  };
}

export const unwindTables = (): Target => ({
  make: mutatorOf(crashElfs(), /_frame|exidx|extab|^\.text/),
  read: crashAnalyser(),
});

export function variables(): Target {
  const analyse = crashAnalyser();
  return {
    make: mutatorOf(crashElfs(), /debug_(info|abbrev|loc|addr)/),
    read(input) {
      const { report, bytes, catalog } = analyse(input);
      addVariablesTo(report, openSnapshot(bytes, catalog));
      renderReport(report, 'text');
    },
  };
}

/** Every global of programs that use every kind of type. They have no crash, so any will do. */
export function types(): Target {
  const bytes = encodeSnapshot({
    metadata: { reason: 'a crash' },
    memoryRegions: [
      { address: 0x20000000, data: Uint8Array.from({ length: 1024 }, (_, at) => at % 3) },
    ],
  });
  return {
    make: mutatorOf(filesIn('tests/fixtures/fuzz/seeds', /\.elf$/), /debug_(info|abbrev)/),
    read(input) {
      const catalog = catalogOf([open(input)]);
      const report = analyseSnapshot(bytes, catalog);
      addVariablesTo(report, openSnapshot(bytes, catalog));
      return renderReport(report, 'text');
    },
  };
}

export function snapshot(): Target {
  const seeds = corpusCases().map(({ bytes }) => bytes);
  const catalog = corpusKnowledge();
  return {
    make: (random) => mutateProtobuf(random.pick(seeds), random),
    read(input) {
      const use = choiceFor(input, ['text', 'text', 'markdown', 'summary', 'variables'] as const);
      if (use === 'summary') return summariseSnapshot(input, catalog);
      const report = analyseSnapshot(input, catalog);
      if (use === 'variables') addVariablesTo(report, openSnapshot(input, catalog));
      JSON.stringify(report);
      renderReport(report, use === 'markdown' ? use : 'text');
    },
  };
}

/** What the Memory tab and `--core` make of a snapshot. */
export function memory(): Target {
  const seeds = corpusCases().map(({ bytes }) => bytes);
  const catalog = corpusKnowledge();
  return {
    make: (random) => mutateProtobuf(random.pick(seeds), random),
    read(input) {
      const opened = openSnapshot(input, catalog);
      const core = opened.coreOf(opened.cores[0]);
      const inspector = new MemoryInspector(core);
      for (const { thread } of inspector.stacks().slice(0, 2))
        stackLines(inspector.stack(thread), inspector.words(thread, 0, 32));
      for (const { address } of inspector.areas().slice(0, 2)) {
        inspector.window(Number(address), 64);
        inspector.describe(Number(address));
      }
      makeCoreFile(core);
    },
  };
}

export function mangledName(): Target {
  const seeds = [
    '_ZN10thermostat6FilterIiLj4EE4PushERKi',
    '_ZNK2pw6Status2okEv.constprop.0',
    '_ZN4core3fmt5write17h0123456789abcdefE',
    '_RNvCs1234_5blink4main',
    'std::array<unsigned int, 4u> ns::(anonymous namespace)::operator()<int>(char const*) const',
  ];
  return {
    make: (random) => mutateText(random.pick(seeds), random, ['N', 'I', 'E', 'K', 'S_', '<', '(']),
    read: (input) => new FunctionNamer(tools.demangle).ofSymbol(decodeUtf8(input)),
  };
}
