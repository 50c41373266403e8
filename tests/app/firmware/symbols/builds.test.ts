import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { buildElf, programsOf } from '../../../support/build-elf.ts';
import { fixture } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import {
  codeAddresses,
  differencesFromLlvm,
  openSymbolizer,
} from '../../../support/symbolizers.ts';

const FLASH = 0x8000000;
const shapes = readFileSync(fixture('symbols/shapes.cc'), 'utf8');
const CPP_NAMES = [...shapes.matchAll(/port = \d+;[^/]*\/\/ (.*)/g)].map((match) => match[1]);

function build(context, toolchain, flags, flashBase = FLASH) {
  needPrograms(context, ...programsOf(toolchain));
  return buildElf(scratch(), toolchain, flags, flashBase);
}

/** The frames at every address, from the first to the last. */
function allFrames(path) {
  const symbolizer = openSymbolizer(path);
  return codeAddresses(path).map((address) => symbolizer.framesAt(address));
}

test.for([
  ['gcc', '-O0'],
  ['gcc', '-O1 -gdwarf-2'],
  ['gcc', '-O3 -gdwarf-3 -DINLINE_ALL'],
  ['gcc', '-Os -gdwarf-4 -fdebug-types-section -DVECTORS'],
  ['gcc', '-O2 -gdwarf-5 -fdebug-types-section -mbig-endian'],
  ['gcc', '-O2 -flto'],
  ['gcc', '-Os -flto -gdwarf-4 -DINLINE_ALL -DVECTORS'],
  ['gcc', '-O2 -fno-function-sections -gz=zlib-gnu'],
  ['clang', '-O0 -gdwarf-2'],
  ['clang', '-Oz -gdwarf-4 -gdwarf-aranges -DVECTORS'],
  ['clang', '-O2 -gdwarf-5 -gz -fdebug-types-section -DINLINE_ALL'],
  ['clang', '-O2 -Wl,--icf=all,-z,dead-reloc-in-nonalloc=.debug_*=0xffffffff'],
  ['clang-lto', '-O2 -flto'],
  ['clang-lto', '-O2 -flto=thin -DINLINE_ALL'],
  ['riscv-gcc', '-Os -gdwarf-4'],
  ['riscv-gcc', '-O2 -flto -DVECTORS'],
  ['riscv64-clang', '-O2 -gdwarf64 -Wl,-z,dead-reloc-in-nonalloc=.debug_*=0xffffffffffffffff'],
  ['host-gcc', '-O2 -gdwarf64'],
  ['host-gcc', '-O2 -gdwarf-4 -fuse-ld=gold'],
])('%s %s', ([toolchain, flags], context) => {
  needPrograms(context, 'llvm-symbolizer');
  const path = build(context, toolchain, flags);
  expect(differencesFromLlvm(path)).toEqual([]);
  const frames = allFrames(path);
  const names = new Set(frames.flat().map((frame) => frame.function));
  expect(CPP_NAMES).toHaveLength(16);
  expect([...CPP_NAMES, 'spin', 'untyped'].filter((name) => !names.has(name))).toEqual([]);
  // With flash at 0, the records of discarded functions lie over the live ones.
  expect(allFrames(build(context, toolchain, flags, 0))).toEqual(frames);
});

test('reads sections compressed with zstd', (context) => {
  const packed = build(context, 'gcc', '-O2 -Wl,--compress-debug-sections=zstd');
  expect(allFrames(packed)).toEqual(allFrames(build(context, 'gcc', '-O2')));
});

test.for(['gcc', 'clang'])(
  '%s: knows where a function is declared and if it returns',
  (toolchain, context) => {
    const frames = allFrames(build(context, toolchain, '-O0')).flat();
    const named = (name) => frames.find((frame) => frame.function === name);
    expect(named('halt')).toMatchObject({ noReturn: true, inlined: false, declLine: 24 });
    expect(named('give_up')).toMatchObject({ noReturn: true, inlined: true, declLine: 28 });
    expect(named('scaled')).toMatchObject({ noReturn: false, declLine: 32 });
  },
);

test.for(['-gdwarf-4', '-gdwarf-5'])(
  'joins the paths of a build on Windows, %s',
  (version, context) => {
    const flags = `-O0 ${version} -fdebug-prefix-map=${fixture('symbols')}=C:\\Users\\me\\fw`;
    expect(allFrames(build(context, 'gcc', flags))[0][0].file).toBe('C:\\Users\\me\\fw\\main.c');
  },
);

test('qualifies names from the symbols where the entries have no scopes', (context) => {
  const names = allFrames(build(context, 'gcc', '-O0 -g1')).map((frames) => frames.at(-1).function);
  expect(names).toContain('geo::Local');
});

test.for([
  ['--remove-section=.debug_aranges'],
  ['--discard-all', '--keep-section=.debug_*'],
  ['--strip-all', '--keep-section=.debug_*'],
  ['--only-keep-debug'],
])('finds the same lines after objcopy %s', (options, context) => {
  const path = build(context, 'gcc', '-O2 -DVECTORS', 0);
  const lines = () => allFrames(path).map((frames) => frames.map(({ line }) => line));
  const before = lines();
  execFileSync('arm-none-eabi-objcopy', [...options, path]);
  expect(lines()).toEqual(before);
});
