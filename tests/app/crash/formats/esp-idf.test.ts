import { describe, expect, test } from 'vitest';
import { encodeUtf8, toHex } from '../../../../app/base/bytes.ts';
import { sha256 } from '../../../../app/base/sha256.ts';
import { crashLength, readCrash, storedFormOf } from '../../../../app/crash/formats/list.ts';
import { ESP_IDF } from '../../../../app/crash/formats/esp-idf/esp-idf.ts';
import { excerptOf } from '../../../../app/crash/formats/printed-lines.ts';
import { findPrinted } from '../../../../app/crash/wrappings/find-printed.ts';
import { text } from '../../../support/dwarf-builder.ts';
import {
  espDump,
  IDLE,
  PUMP,
  sha256Of,
  topOfStack,
  usualTasks,
  VERSIONS,
} from '../../../support/esp-dumps.ts';
import { RISCV, STACK_BYTES, XTENSA } from '../../../support/esp-firmware.ts';
import { coresFor } from '../../../support/variables.ts';

const ABORT = ['panic_abort', 'esp_system_abort', 'abort', 'check_or_fail', 'vPortTaskWrapper'];
const ALL_THREADS = { pump: PUMP, IDLE0: IDLE, IDLE1: IDLE };

const threadsOf = (core) =>
  Object.fromEntries(
    [...core.backtraces.threads].map(([thread, { frames }]) => [
      core.threadName(thread),
      core.symbolize(frames).map((frame) => frame.function),
    ]),
  );

test('SHA-256 is right at every length around a block', () => {
  for (let length = 0; length < 200; length++) {
    const bytes = Uint8Array.from({ length: length + 1 }, (_, i) => i * 37).subarray(1);
    expect(toHex(sha256(bytes))).toBe(sha256Of(bytes));
  }
});

describe.each([
  [
    'Xtensa',
    XTENSA,
    {
      stop: { exccause: 29, excvaddr: 0 },
      argument: 'a2',
      watchdog: { exccause: 69 },
      cache: { exccause: 71 },
      watchpoint: { exccause: 65 },
    },
  ],
  [
    'RISC-V',
    RISCV,
    {
      stop: { mcause: 7, mtval: 0 },
      argument: 'a0',
      watchdog: { mcause: 24 },
      cache: { mcause: 25 },
      watchpoint: { mcause: 3 },
    },
  ],
] as const)('a core dump of %s', (_, firmware, causes) => {
  const open = coresFor(firmware.elf);
  const dumpOf = (options = {}, calls = PUMP, registers?) =>
    espDump(firmware, usualTasks(firmware, calls, registers), options);

  test.each(VERSIONS)(
    'of version %d gives every task and the fault, and checks its sum',
    (version) => {
      const { bytes, lines } = dumpOf({ version });
      const core = open(bytes);
      expect(threadsOf(core)).toEqual(ALL_THREADS);
      expect([...core.backtraces.threads.values()].map(({ end }) => end.reason)).toEqual(
        Array(3).fill('entry'),
      );
      expect(core.threads[1]).toMatchObject({
        stackStart: topOfStack(1),
        stackLimit: topOfStack(1) - STACK_BYTES,
      });
      expect(core.finding.summary).toBe(
        'The code in read_sensor read through a null pointer, at offset 8.',
      );
      expect(readCrash(bytes)).toMatchObject({ format: { id: 'esp-idf' }, problems: [] });
      expect(toHex(storedFormOf(excerptOf(lines)))).toBe(toHex(bytes));

      const flipped = bytes.with(-1, bytes.at(-1)! ^ 1);
      expect(readCrash(flipped).problems).toEqual([expect.stringContaining('checksum is wrong')]);
      expect(threadsOf(open(flipped))).toEqual(ALL_THREADS);
    },
  );

  test('is read as a bare ELF, in a partition, with all of RAM, and in the first printed form', () => {
    const { bytes, body } = dumpOf();
    const partition = Uint8Array.from([...bytes, ...Array(4096).fill(0xff)]);
    const old = excerptOf(dumpOf({ version: 1, hasNoChecksum: true }).lines);
    for (const form of [body, partition, dumpOf({ hasAllRam: true }).bytes, old]) {
      expect(readCrash(form).problems).toEqual([]);
      expect(threadsOf(open(form))).toEqual(ALL_THREADS);
      expect(open(form).fault!.address).toBe(8);
    }
    expect(crashLength(partition)).toBe(bytes.length);
    expect(crashLength(Uint8Array.from([...body, 0, 0]))).toBe(body.length);
  });

  test('takes abort() for an assert in its caller, with or without the note', () => {
    const panic = 'abort() was called at PC 0x400d1234 on core 0';
    const registers = { ...causes.stop, [causes.argument]: 0x3ffa0000 };
    const segments = [{ address: 0x3ffa0000, bytes: text(panic) }];
    for (const options of [{ panic }, { segments, version: 2 }]) {
      const { bytes } = dumpOf(options, ABORT, registers);
      expect(open(bytes).finding.summary).toBe(`An assert failed in check_or_fail: ${panic}.`);
      expect(open(bytes).fault!.address).toBeNull();
      expect(open(bytes).signature.title).toBe('Assert in check_or_fail: abort() was called');
      expect(coresFor(firmware === XTENSA ? RISCV.elf : XTENSA.elf)(bytes).finding.kind).toBe(
        'assert',
      );
    }
  });

  test('names overflows, watchdogs and cache errors', () => {
    const summary = (options, calls, registers) =>
      open(dumpOf(options, calls, registers).bytes).finding.summary;
    const panic = '***ERROR*** A stack overflow in task IDLE1 has been detected.';
    expect(summary({ panic }, ABORT, causes.stop)).toBe(
      'Thread "IDLE1" overflowed its 2048-byte stack.',
    );
    const deep = [...Array(28).fill('wait_for_work'), 'vPortTaskWrapper'];
    expect(summary({}, deep, causes.watchpoint)).toMatch(
      /^Thread "pump" overflowed.*recursing in wait_for_work/,
    );
    expect(summary({}, PUMP, causes.watchpoint)).toMatch(/reached a breakpoint/);
    expect(summary({}, PUMP, causes.watchdog)).toBe(
      'The watchdog fired while pump was spinning in read_sensor.',
    );
    expect(summary({}, PUMP, causes.cache)).toBe(
      'The device panicked in read_sensor: Cache error.',
    );
    const starved = 'Task watchdog got triggered.\n - IDLE0 (CPU 0)';
    expect(summary({ panic: starved }, PUMP, undefined)).toMatch(
      /^The watchdog fired while pump was spinning/,
    );
  });

  test.each([0x0003, 0x0104])(
    'of version %d goes from an interrupt handler into its task',
    (version) => {
      const [crashed, ...others] = usualTasks(firmware);
      const own = firmware.stack(topOfStack(0), PUMP);
      const fault = firmware === XTENSA ? { exccause: 28, under: own.registers } : { mcause: 5 };
      const handlers = ['timer_isr', 'dispatch_interrupt'];
      const stack = firmware.stack(0x3ffb8000, handlers, fault);
      const core = open(
        espDump(firmware, [{ ...crashed, stack, own }, ...others], { version }).bytes,
      );
      expect(threadsOf(core)).toEqual({ 'Interrupt stack': handlers, ...ALL_THREADS });
      expect(core.frames.map((frame) => frame.function)).toEqual([...handlers, ...PUMP]);
      expect(core.finding.summary).toMatch(/^The code in timer_isr read through a null pointer/);
    },
  );

  test('calls a stand-in for a stack corrupt', () => {
    const tasks = usualTasks(firmware);
    tasks[1] = {
      ...tasks[1],
      stack: firmware.stack(0x20000400, [], { pc: 0x20000000 }),
      own: tasks[1].stack,
    };
    const { bytes } = espDump(firmware, tasks);
    expect(readCrash(bytes).problems).toEqual([expect.stringContaining('"IDLE0" is corrupt')]);
    expect(threadsOf(open(bytes))).toEqual({ ...ALL_THREADS, IDLE0: [] });
  });

  test('is found in a log, with prefixes, other output and no rules', () => {
    const { bytes, lines } = dumpOf();
    const stamped = lines.map((line, i) => `[${String(i * 3).padStart(4)}.120] uart0> ${line}`);
    const noisy = stamped.toSpliced(40, 0, 'W (812) wifi: beacon lost', '', 'Done');
    const log = [
      'boot',
      ...noisy,
      'Rebooting...',
      ...lines.slice(1, -1),
      ...lines.slice(1, -1),
      'rst:0xc',
    ];
    const found = findPrinted(log);
    expect(found.map((crash) => toHex(storedFormOf(crash.bytes)))).toEqual(
      Array(3).fill(toHex(bytes)),
    );
    expect(readCrash(found[0]!.bytes).format.id).toBe('esp-idf-base64');
  });

  test.each([0x0003, 0x0102])(
    'of version %d shows no false frame, wherever a line is lost',
    (version) => {
      const { lines } = dumpOf({ version });
      let [tried, whole] = [0, 0];
      for (let lost = 1; lost < lines.length - 1; lost += 5, tried++) {
        const damaged = [
          lines.toSpliced(lost, 1),
          lines.slice(0, lost + 1).with(lost, lines[lost]!.slice(0, 6)),
        ];
        for (const [kind, form] of damaged.entries()) {
          const bytes = findPrinted(form)[0]?.bytes;
          if (!bytes) continue;
          expect(readCrash(bytes).problems[0]).toMatch(kind ? /cut short/ : /lost or damaged/);
          expect(storedFormOf(bytes)).toBe(bytes);
          const threads = Object.entries(threadsOf(open(bytes)));
          for (const [name, calls] of threads.filter(([name]) => name !== 'null'))
            expect(calls, `line ${lost}, kind ${kind}`).toEqual(
              ALL_THREADS[name].slice(0, calls.length),
            );
          if (!kind) whole += threads.filter(([, calls]) => calls.length === 3).length;
        }
      }
      // After a gap, only an ELF body can be read on.
      expect(whole / tried).toBeGreaterThan(version < 0x100 ? 0.9 : 2);
    },
  );

  test('leaves out only the part in which noise passes for Base64', () => {
    const { lines } = dumpOf();
    const bytes = findPrinted(lines.toSpliced(-14, 0, 'Done'))[0]!.bytes;
    expect(readCrash(bytes).problems).toEqual([expect.stringContaining('3 bytes too many')]);
    expect(threadsOf(open(bytes))).toMatchObject({ pump: PUMP, IDLE0: IDLE });
  });
});

test('an erased partition is called empty', () => {
  expect(() => readCrash(new Uint8Array(4096).fill(0xff))).toThrow(/the partition is empty/);
});

test('neither text nor the report of a debugger passes for a dump', () => {
  expect(ESP_IDF.mayBegin(encodeUtf8('an ordinary line of text, long enough for a header'))).toBe(
    false,
  );
  expect(
    findPrinted(['==== ESP32 CORE DUMP START ====', '', 'Crashed task handle: 0x3ffafba0']),
  ).toEqual([]);
});
