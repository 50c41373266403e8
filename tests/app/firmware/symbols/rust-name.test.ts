import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tidyRustName } from '../../../../app/firmware/symbols/rust-name.ts';
import { fixture } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import { codeAddresses, openSymbolizer } from '../../../support/symbolizers.ts';

test.for(['', '-Csymbol-mangling-version=v0'])(
  'Rust functions go by their source names, with %j',
  (flag, context) => {
    needPrograms(context, 'rustc', 'ld.lld');
    const cwd = scratch();
    const compile = '-g --emit=obj -Cpanic=abort -Crelocation-model=static -o out.o'.split(' ');
    execFileSync('rustc', [...compile, ...(flag ? [flag] : []), fixture('symbols/names.rs')], {
      cwd,
    });
    const link = '--entry=main --unresolved-symbols=ignore-all -o out.elf out.o'.split(' ');
    execFileSync('ld.lld', link, { cwd });
    const path = join(cwd, 'out.elf');
    const symbolizer = openSymbolizer(path);
    const frames = codeAddresses(path).flatMap((address) => symbolizer.framesAt(address));
    const own = frames.filter((frame) => frame.function && frame.file?.endsWith('names.rs'));
    expect([...new Set(own.map((frame) => frame.function))].sort()).toEqual([
      expect.stringMatching(/^<names::Motor as core::ops::.*Add<u32>>::add$/),
      'main',
      'names::Motor::first',
      'names::main',
      'names::main::{{closure}}',
      'names::plain',
      'names::rust_name',
      'names::stop',
    ]);
  },
);

test.for([
  ['app::run::<fn(u8) -> u8, a::B<c::D>>::{closure#1}', 'app::run::{{closure}}'],
  ['<app::Ring<u8>>::push::<u32>', 'app::Ring<u8>::push'],
  ['<[u8]>::copy_from_slice', '<[u8]>::copy_from_slice'],
  ['core::slice::<impl [T]>::len', 'core::slice::<impl [T]>::len'],
  ['app::__cortex_m_rt_SysTick', 'app::SysTick'],
  ['app::cut::<u8', 'app::cut'],
])('%s is %s', ([demangled, name]) => expect(tidyRustName(demangled)).toBe(name));
