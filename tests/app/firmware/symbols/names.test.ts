import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tidyCppName } from '../../../../app/firmware/symbols/cpp-name.ts';
import { FunctionNamer } from '../../../../app/firmware/symbols/names.ts';
import { demanglePlainName } from '../../../../app/firmware/symbols/plain-demangle.ts';
import { demangle } from '../../../../main/firmware/tools/tools.ts';
import { needPrograms } from '../../../support/run.ts';

const namer = new FunctionNamer(demangle);

test.each([
  ['_start', '_start'],
  ['_Reset', '_Reset'],
  ['poll.constprop.0.isra.0', 'poll'],
  ['poll.part.0.cold', 'poll'],
  ['poll.lto_priv.12', 'poll'],
  ['poll.llvm.1234567890', 'poll'],
  ['_GLOBAL__sub_I_main.cc', '_GLOBAL__sub_I_main.cc'],
  ['_ZL4pollv.__uniq.123.llvm.4', 'poll'],
  ['_ZN3Bus4ReadB5cxx11Ev.isra.0', 'Bus::Read'],
  ['_Z4readB5cxx11i', 'read'],
  ['_ZN12_GLOBAL__N_13BusD2Ev', '(anonymous namespace)::Bus::~Bus'],
  ['_ZN3BusIPKcLj4EEC1Ev', 'Bus<char const*, 4u>::Bus'],
  ['_ZN1KIPcLln4ELc97EE1fEv', 'K<char*, -4l, (char)97>::f'],
  ['_Z4pickIJPFiiEEEPFvvEDpT_', 'pick<int (*)(int)>'],
  ['_ZNK3BusclEi', 'Bus::operator()'],
  ['_ZN3BusltIiEEbT_', 'Bus::operator< <int>'],
  ['_ZN3BusptEv', 'Bus::operator->'],
  ['_ZN3BusnaEj', 'Bus::operator new[]'],
  ['_ZNK3BuscvPKcEv', 'Bus::operator char const*'],
  ['_ZZNKR3Bus4ReadEiENKUlT_E0_clIiEEDaS0_', 'Bus::Read::{lambda}::operator()<int>'],
  ['_ZZ4pollvENK3$_0clEi', 'poll::{lambda}::operator()'],
  ['_ZZ4pollvE5count', 'poll::count'],
  ['_ZNSi3getEv', 'std::istream::get'],
  ['_ZTVN3hal3BusE', 'vtable for hal::Bus'],
  ['_ZThn8_N3BusD0Ev', 'non-virtual thunk to Bus::~Bus'],
  ['_ZN4core3ptr13drop_in_place17h1234567890abcdefE.llvm.77', 'core::ptr::drop_in_place'],
  ['_RNvCs1234_5blink3run', 'blink::run'],
  ['_Z99', '_Z99'],
])('the symbol %s is %s', (symbol, name) => {
  expect(namer.ofSymbol(symbol)).toBe(name);
});

test.each([
  ['Ring<long unsigned int, short int>', 'Ring<unsigned long, short>'],
  [
    'f<const Box<const char*>&, const volatile int>',
    'f<Box<char const*> const&, int const volatile>',
  ],
  ['f<const (anonymous namespace)::A* const*>', 'f<(anonymous namespace)::A const* const*>'],
  ['f<const char (&)[3], void (*)(const A&)>', 'f<char const (&)[3], void (*)(A const&)>'],
  ['f<A::run(int) const::<lambda(int)> >', 'f<A::run::{lambda}>'],
  ['f<lambda, <unnamed struct> >', 'f<lambda, {unnamed type}>'],
  ['~<lambda>', '~{lambda}'],
  ["f<'<', ','>", "f<'<', ','>"],
])("GCC's %s is %s", (written, name) => {
  expect(tidyCppName(`${written}()`)).toBe(name);
});

test("the short way agrees with c++filt on the C++ library's symbols", (context) => {
  needPrograms(context, 'g++', 'nm', 'c++filt');
  const run = (program, args, input = '') =>
    execFileSync(program, args, { input, encoding: 'utf8', maxBuffer: 1 << 28, stdio: 'pipe' });
  const library = run('g++', ['-print-file-name=libstdc++.a']).trim();
  const symbols = run('nm', [library])
    .match(/\b_Z\w+$/gm)
    .filter(demanglePlainName);
  expect(symbols.length).toBeGreaterThan(1000);
  const expected = run('c++filt', ['-p'], symbols.join('\n')).trimEnd().split('\n');
  expect(symbols.map(demanglePlainName)).toEqual(expected);
});

test('any text gets a name', () => {
  const piece = fc.constantFrom(
    ...'N E I S_ S0_ St L Li4E 1a 3Bus C1 Z K i . < > ( ) { , ::'.split(' '),
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 40 }), (pieces) => {
      expect(namer.ofSymbol(`_Z${pieces.join('')}`)).toBeTypeOf('string');
      expect(tidyCppName(pieces.join(''))).toBeTypeOf('string');
    }),
    { numRuns: 2000 },
  );
});
