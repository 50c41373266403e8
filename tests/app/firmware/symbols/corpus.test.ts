import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { baseName } from '../../../../app/base/text.ts';
import { Symbolizer } from '../../../../app/firmware/symbols/symbolizer.ts';
import { LARGE_ELF_PROGRAMS, largeElf } from '../../../support/large-elf.ts';
import { fixture } from '../../../support/paths.ts';
import { needPrograms } from '../../../support/run.ts';
import {
  codeAddresses,
  differencesFromLlvm,
  gdbLines,
  openElf,
  openSymbolizer,
} from '../../../support/symbolizers.ts';

describe.each(readdirSync(fixture('crashes/elf')))('%s', (name) => {
  const path = fixture('crashes/elf', name);

  test('agrees with llvm-symbolizer', (context) => {
    needPrograms(context, 'llvm-symbolizer');
    // Below this, llvm-symbolizer reports discarded code. GDB is the reference there.
    const lowest = name.includes('overlap') ? 0x800 : 0;
    const addresses = codeAddresses(path).filter((address) => address >= lowest);
    expect(differencesFromLlvm(path, addresses)).toEqual([]);
  });

  test('agrees with GDB as a debugger', (context) => {
    needPrograms(context, 'gdb-multiarch');
    const symbolizer = openSymbolizer(path);
    const addresses = codeAddresses(path).filter((address) => symbolizer.functionRangeAt(address));
    const ours = addresses.map((address) => {
      const [{ file, line }] = symbolizer.framesAt(address, { asDebugger: true });
      return line && `${baseName(file)}:${line}`;
    });
    // After relaxation a RISC-V assembly unit claims bytes of the next, for which GDB then has no line.
    const theirs = gdbLines(path, addresses);
    expect(ours).toEqual(name.includes('rv32') ? theirs.map((line, i) => line ?? ours[i]) : theirs);
  });

  test('needs no demangler, and has no function at 0', () => {
    const symbolizer = new Symbolizer(openElf(path), (symbol) => expect.unreachable(symbol));
    for (const address of codeAddresses(path)) symbolizer.framesAt(address);
    expect(symbolizer.framesAt(0)).toMatchObject([{ function: null, file: null, line: null }]);
    expect(symbolizer.problems).toEqual([]);
  });
});

test('names Rust functions without their hashes', (context) => {
  const path = fixture('symbols/blink.elf');
  const symbolizer = openSymbolizer(path);
  const frames = codeAddresses(path).flatMap((address) => symbolizer.framesAt(address));
  const own = frames.filter(({ file }) => file === '/firmware/blink.rs');
  expect(new Set(own.map((frame) => frame.function))).toEqual(
    new Set([
      '<blink::pins::Led<_> as blink::pins::Toggle>::toggle',
      'blink::forever',
      'blink::_start',
      'blink::_start::{{closure}}',
    ]),
  );
  needPrograms(context, 'llvm-symbolizer');
  expect(differencesFromLlvm(path)).toEqual([]);
});

test('agrees with llvm-symbolizer over all the code of a large C++ image', async (context) => {
  needPrograms(context, 'llvm-symbolizer', ...LARGE_ELF_PROGRAMS);
  const path = await largeElf();
  const debugSections = openElf(path).sections.filter(({ name }) => name.startsWith('.debug'));
  expect(debugSections.reduce((total, { size }) => total + size, 0)).toBeGreaterThan(10e6);
  expect(differencesFromLlvm(path).slice(0, 10)).toEqual([]);
});
