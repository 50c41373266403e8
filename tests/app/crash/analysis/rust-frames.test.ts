import { expect, test } from 'vitest';
import { findAssertSite, findOwnCode } from '../../../../app/crash/analysis/culprit.ts';

const OWN = '/pump/src/main.rs';
const core = (file) => `/rustc/59807616e/library/core/src/${file}`;
const crate = (folder) => `C:\\me\\.cargo\\registry\\src\\index\\${folder}\\src\\lib.rs`;

const frame = (name, file: string | null = OWN, noReturn = false) => ({
  function: name,
  file,
  noReturn,
  line: 1,
  column: null,
  inlined: false,
  declLine: null,
});
const UDF = [
  frame('lib::__udf', './asm/lib.rs'),
  frame('cortex_m::asm::udf', crate('cortex-m-0.7.7')),
];
const MAIN = [frame('pump::main', OWN, true), frame('main', OWN, true)];

test.for([
  [true, 'cortex_m::interrupt::free', crate('cortex-m-0.7.7')],
  [true, 'cortex_m_rt::Reset', null],
  [true, 'compiler_builtins::mem::memcpy', null],
  [true, '<[u8]>::copy_from_slice', core('slice/mod.rs')],
  [true, '<u32 as core::iter::Sum>::sum', null],
  [true, '<pump::Samples as core::iter::Iterator>::sum', core('iter/traits/iterator.rs')],
  [true, 'free', crate('cortex-m-0.7.7')],
  [true, 'pump::run::panic_cold_explicit', core('panic.rs')],
  [true, 'unwrap', core('option.rs')],
  [false, '<pump::Meters as core::ops::Add>::add', OWN],
  [false, '<&pump::Meters as core::ops::Add>::add', null],
  [false, '<core::option::Option<T> as pump::Ext>::or_die', OWN],
  [false, '<core::option::Option<T> as pump::Ext>::or_die', null],
  [false, '<pump::Motor as pump::Drive>::drive', core('panic.rs')],
  [false, 'pump::run', core('macros/mod.rs')],
  [false, 'riscv::Hart::Start', '/src/hart.cc'],
] as const)('library code is %s of %s in %s', ([isLibrary, name, file]) =>
  expect(findOwnCode([frame(name, file), ...MAIN])).toBe(isLibrary ? 1 : 0),
);

test.for([
  ['a panic', [frame('core::panicking::panic_fmt', core('panicking.rs'), true)]],
  ['a panic of defmt', [frame('defmt::export::panic', crate('defmt-0.3.4'), true)]],
  [
    'an unwrap with only line tables',
    [frame('panic_fmt', core('panicking.rs')), frame('unwrap', core('option.rs'))],
  ],
  [
    'an index out of bounds',
    [
      frame('core::panicking::panic_bounds_check', null),
      frame('<usize as core::slice::index::SliceIndex<[T]>>::index', core('slice/index.rs')),
    ],
  ],
] as const)('%s is blamed on its caller, however deep the handler', ([, library]) => {
  const handler = Array.from({ length: 20 }, () => frame('pump::report'));
  const frames = [...UDF, ...handler, ...library, ...MAIN];
  expect(frames[findAssertSite(frames, null, 1)!]).toBe(MAIN[0]);
  expect(findAssertSite(frames.slice(0, -2), null, 1)).toBeNull();
});

test('a function that never returns is not taken for a handler', () =>
  expect(findAssertSite([...UDF, ...MAIN], null, 1)).toBe(2));
