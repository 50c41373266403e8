import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CrashMemory } from '../../../../app/crash/model/memory.ts';
import { findBacktraces } from '../../../../app/crash/unwind/backtraces.ts';
import { corpusCore } from '../../../support/cores.ts';

const region = (address, bytes) => ({ kind: 'region', address, bytes: Uint8Array.from(bytes) });

test('where captured ranges overlap, the earlier one is read', () => {
  const extent = fc.tuple(fc.nat(30), fc.nat(12));
  fc.assert(
    fc.property(fc.array(extent), (extents) => {
      const ranges = extents.map(([start, size], i) => region(start, Array(size).fill(i)));
      const memory = new CrashMemory(ranges, null);
      for (let at = 0; at < 45; at++) {
        const first = extents.findIndex(([start, size]) => at >= start && at < start + size);
        expect(memory.run(at, 1)?.bytes[0] ?? -1).toBe(first);
      }
    }),
  );
});

test("a word may lie in two ranges, and unwinding never reads the ELF's bytes", () => {
  const { firmware, program } = corpusCore('null-call');
  const memory = new CrashMemory(
    [region(0x3000_0000, [1, 2]), region(0x3000_0002, [3, 4])],
    firmware.elf,
  );
  expect(memory.captured.word(0x3000_0000)).toBe(0x04030201);
  expect(memory.captured.word(0x3000_0001)).toBeUndefined();
  expect(memory.word(program.entry)).toBeDefined();
  expect(memory.captured.word(program.entry)).toBeUndefined();
});

test.for(['null-call', 'wild-pointer-riscv'])(
  'a thread of %s that has its own registers is unwound from them',
  (name) => {
    const core = corpusCore(name);
    const { processor, backtraces } = core;
    const [waiting, { frames }] = [...backtraces.threads].find(([, trace]) => trace.layout);
    const { pc, registers } = frames[0];
    const named = processor.registerNames.map((one, r) => [one, registers[r]]);
    const thread = {
      ...waiting,
      stackPointer: registers[processor.sp],
      registers: { ...Object.fromEntries(named), [processor.faults.pcName]: pc },
    };
    const trace = findBacktraces([thread], core).threads.get(thread);
    expect(frames.length).toBeGreaterThan(1);
    expect(trace.frames.map((frame) => frame.pc)).toEqual(frames.map((frame) => frame.pc));
    expect(trace.layout).toBeUndefined();
  },
);
