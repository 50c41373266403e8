// Register windows, ROM frames and ESP-IDF's saved context.
import { describe, expect, test } from 'vitest';
import { makeCoreFile } from '../../../../app/crash/core-file/core-file.ts';
import { listFrame } from '../../../../app/crash/memory/listing.ts';
import { withDeviceList } from '../../../../app/crash/unwind/device-backtrace.ts';
import { espDump, IDLE, PUMP, topOfStack, usualTasks } from '../../../support/esp-dumps.ts';
import { IN_ROM, RISCV, XTENSA } from '../../../support/esp-firmware.ts';
import { allShown, coresFor, localsOf } from '../../../support/variables.ts';

const namesOf = (core, { frames }) => core.symbolize(frames).map((frame) => frame.function);
const crashNames = (core) => namesOf(core, core.backtraces.crash);
const crasher = (firmware) => {
  const open = coresFor(firmware.elf);
  return (calls = PUMP, registers?, change?) => {
    const tasks = usualTasks(firmware, calls, registers);
    change?.(tasks[0].stack);
    return open(espDump(firmware, tasks).bytes);
  };
};
const THROUGH_ROM = ['read_sensor', 'rom', 'log_reading', 'vPortTaskWrapper'];

describe('Xtensa', () => {
  const crash = crasher(XTENSA);

  test('every frame has its own registers and locals', () => {
    const core = crash();
    for (const depth of [0, 1, 2]) {
      const [first, last, local] = [100 * depth + 2, 100 * depth + 7, 1000 + depth].map(String);
      expect(allShown(localsOf(core, depth))).toMatchObject({ first, last, local });
    }
  });

  test('a function that has not run its entry still shares the window of its caller', () => {
    const turning = { ps: 0x60030, a8: XTENSA.call8('read_sensor'), a10: 77 };
    const begun = crash(PUMP, { ...turning, pc: XTENSA.start('timer_isr'), exccause: 69 });
    expect(crashNames(begun)).toEqual(['timer_isr', ...PUMP]);
    expect(allShown(localsOf(begun, 0)).first).toBe('77');
    expect(allShown(localsOf(begun, 1)).first).toBe('2');

    const nullCall = crash(PUMP, { ...turning, pc: 0, exccause: 20 });
    expect(crashNames(nullCall)).toEqual([null, ...PUMP]);
    expect(nullCall.finding.summary).toBe(
      'The code in read_sensor called a null function pointer.',
    );
    const badReturn = crash(PUMP, { pc: 0x41414141, a8: 0x81414141, exccause: 20 });
    expect(badReturn.finding.kind).toBe('bad-return');
  });

  test('an argument that was overwritten is known from its call', () => {
    const core = crash();
    expect([0, 1].map((depth) => allShown(localsOf(core, depth)).passed)).toEqual([
      '31',
      'optimised-out',
    ]);
  });

  test('a spilled word that was overwritten ends the backtrace as corrupt', () => {
    // The first frame's caller has its a0 and a1 just above the saved registers.
    for (const offset of [176, 180]) {
      const core = crash(PUMP, undefined, ({ bytes }) => bytes.fill(0x41, offset, offset + 4));
      expect(crashNames(core)).toEqual(PUMP.slice(0, 2));
      expect(core.backtraces.crash.end.reason).toBe('corrupt');
    }
  });

  test('a task that yielded gives only the frame that its bytes determine', () => {
    const tasks = usualTasks(XTENSA);
    const { stack } = tasks[1];
    const frame = Uint32Array.of(0, XTENSA.call8('wait_for_work'), 0x60020, 0);
    stack.bytes = [...new Uint8Array(frame.buffer), ...stack.bytes.slice(176)];
    stack.address += 160;
    const core = coresFor(XTENSA.elf)(espDump(XTENSA, tasks, { version: 2 }).bytes);
    const trace = core.backtraces.threads.get(core.threads[1]!)!;
    expect(namesOf(core, trace)).toEqual(['wait_for_work']);
    expect(trace.end.reason).toBe('not-captured');
  });

  test('the backtrace goes through ROM, which is not blamed', () => {
    expect(crashNames(crash(THROUGH_ROM))).toEqual(THROUGH_ROM.with(1, 'ets_printf (ROM)'));
    const core = crash(['rom', ...THROUGH_ROM.slice(1)]);
    expect(crashNames(core)).toEqual(['ROM', 'ets_printf (ROM)', ...THROUGH_ROM.slice(2)]);
    expect(core.signature.title).toBe('Bad memory access in log_reading');
  });

  test('a printed backtrace counts as frames, through ROM, an interrupt and a null call', () => {
    const { program } = crash();
    const calls = ['timer_isr', 'dispatch_interrupt', ...THROUGH_ROM];
    const listed = calls.map(XTENSA.afterCall).with(2, XTENSA.start('read_sensor') + 3);
    const end = { reason: 'not-captured', text: '' } as const;
    const pcsOf = (frames, addresses) =>
      withDeviceList(program, { frames, end }, addresses, false)?.frames.map(({ pc }) => pc);
    expect(pcsOf([], listed)).toEqual(listed);
    expect(pcsOf([], listed.with(4, XTENSA.start('log_reading') + 3))).toBeUndefined();

    // The device leaves out the function that made the call.
    const [caller, ...outer] = PUMP.map(XTENSA.afterCall);
    const walked = [
      { pc: 0, isCaller: false, foundBy: 'registers', registers: [] },
      { pc: caller, isCaller: true, foundBy: 'link-register', registers: [] },
    ];
    expect(pcsOf(walked, [0, ...outer])).toEqual([0, caller, ...outer]);
  });

  test('disassembly and core files say why they are absent', () => {
    const core = crash();
    const listing = listFrame(core, core.backtraces.crash.frames[0]!, {} as never);
    expect(listing.problem).toMatch(/Only Arm and RISC-V .* this is Xtensa/);
    expect(() => makeCoreFile(core)).toThrow(/the crash is from Xtensa/);
  });
});

describe('RISC-V', () => {
  const crash = crasher(RISCV);

  test('a backtrace that reaches ROM ends there, and says so', () => {
    const core = crash(THROUGH_ROM);
    expect(crashNames(core)).toEqual(['read_sensor', 'ROM']);
    expect(core.backtraces.crash.end).toMatchObject({ reason: 'rom' });
  });

  test('a fault in a leaf of the ROM is blamed on its caller', () => {
    const calls = THROUGH_ROM.slice(2);
    const core = crash(calls, { pc: IN_ROM, ra: RISCV.afterCall('log_reading'), mcause: 5 });
    expect(crashNames(core)).toEqual(['ROM', ...calls]);
    expect(core.finding.summary).toMatch(/^The code in log_reading read through a null pointer/);
    const deeper = crash(calls, { pc: IN_ROM, ra: IN_ROM + 64, mcause: 5 });
    expect(crashNames(deeper)).toEqual(['ROM']);
    expect(deeper.backtraces.crash.end.reason).toBe('rom');
  });
});

test.each([
  ['esp-idf-riscv', RISCV, 5],
  ['freertos-xtensa', XTENSA, 9],
])("a snapshot's waiting threads are unwound with the layout %s", (id, firmware, cpuArch) => {
  const threads = [PUMP, IDLE].map((calls, i) => {
    const { address, bytes, top } = firmware.stack(topOfStack(i), calls);
    return { stackPointer: address, stackStartPointer: top, rawStack: Uint8Array.from(bytes) };
  });
  const core = coresFor(firmware.elf)({ metadata: { cpuArch }, threads });
  const traces = [...core.backtraces.threads.values()];
  expect(traces.map((trace) => namesOf(core, trace))).toEqual([PUMP, IDLE]);
  expect(traces.map(({ layout, end }) => [layout?.id, end.reason])).toEqual(
    Array(2).fill([id, 'entry']),
  );
});
