// What the analysis makes of crashes that hold less than a snapshot, or hold it in another way.
import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { analyseSnapshot } from '../../../../app/crash/analysis/analyse.ts';
import { findCrashes } from '../../../../app/crash/wrappings/find-crashes.ts';
import { registerExcerpt, withParts } from '../../../../app/crash/wrappings/with-parts.ts';
import { FirmwareCatalog } from '../../../../app/firmware/catalog.ts';
import { candidateFor } from '../../../../app/firmware/match.ts';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { analyserFor, asLines, openFirmware } from '../../../firmware/capture.ts';
import { crashOf, dumpInputs, expectTrueReport } from '../../../support/dumps.ts';
import { fixture, readBytes } from '../../../support/paths.ts';

const ELFS = ['crashes/elf', 'dumps/elf'].flatMap((folder) =>
  readdirSync(fixture(folder)).map((name) => fixture(folder, name)),
);
const builds = new Map(
  ELFS.map((path) => [path, { ...candidateFor(openFirmware(readBytes(path))), name: path }]),
);
const reportWith = (crash, sources) =>
  analyseSnapshot(
    crash,
    new FirmwareCatalog({ builds: [], rules: [], offered: [], ...sources }, new TokenDatabase()),
  );
const input = (title) => dumpInputs().find((one) => one.title === title);
const reportOn = (one, crash = crashOf(one)) =>
  reportWith(crash, { offered: [builds.get(one.elf)] });
const textOf = (path) => Buffer.from(readBytes(path)).toString('latin1').replaceAll('\r', '');
const faultOf = (text) => findCrashes(Buffer.from(text)).at(-1);
const listOf = (registers) =>
  Buffer.from(
    Object.entries(registers)
      .map(([name, value]) => `${name.padEnd(15)}0x${value.toString(16).padEnd(18)}${value}\n`)
      .join(''),
  );

test.for(dumpInputs())('$title finds its own ELF among all, and gives its frames', (one) => {
  const report = reportWith(crashOf(one), { builds: [...builds.values()] });
  expect(report.firmware).toMatchObject({ name: one.elf, used: true });
  expect(report.firmware.status).toBe(one.format === 'gdb-core' ? 'matched' : 'unverified');
  expect(report.format).toBe(one.format);
  expectTrueReport(report, one);
  if (report.crashEnd.reason !== 'entry') expect(report.advice).toMatch(/\.$/);
});

describe('an ELF that nothing names', () => {
  const other = builds.get(fixture('crashes/elf/thermostat-gcc-O2.elf'));

  test('is called another build when the return addresses follow no calls', () => {
    const one = input('fpu-frame/crashcatcher.dmp');
    const { firmware } = reportWith(crashOf(one), {
      offered: [other],
      builds: [builds.get(one.elf)],
    });
    expect(firmware).toMatchObject({ status: 'mismatched', used: true });
    expect(firmware.text).toContain('is probably another build');
    expect(firmware.fits.map(({ name }) => name)).toEqual([one.elf]);
  });

  test('is matched or refused by the code bytes in the crash', () => {
    const one = input('fpu-frame/ram.bin + registers.txt');
    const { elf } = builds.get(one.elf).load();
    const text = elf.section('.text');
    const ram = [{ bytes: elf.data(text), address: text.address }];
    const crash = withParts({ crash: crashOf(one), registers: [], ram });
    expect(reportOn(one, crash).firmware.status).toBe('matched');
    const { firmware, crashFrames } = reportWith(crash, { offered: [other] });
    expect(firmware).toMatchObject({ status: 'mismatched', used: false });
    expect(crashFrames.flatMap((frame) => frame.function ?? [])).toEqual([]);
  });

  test('is never taken from a library that lacks the right one, unless it names the same code', () => {
    for (const one of dumpInputs('fault-text', 'crashcatcher', 'zephyr')) {
      const others = [...builds].flatMap(([path, build]) => (path === one.elf ? [] : build));
      const { firmware, crashFrames } = reportWith(crashOf(one), { builds: others });
      if (firmware.used)
        expect(crashFrames[0].function, one.title).toBe(one.trueFrames[0].function);
      else expect(firmware.status).toBe('missing');
    }
  });
});

describe('a core that a debugger stopped', () => {
  test('in a handler, without psp, offers its frames only as guesses', () => {
    const one = input('wild-pointer-O0/handler.core');
    const report = reportOn(one);
    expect(report.crashFrames).toEqual([]);
    expect(report.crashStackScan.map((guess) => guess.function)).toEqual(
      one.trueFrames.map((frame) => frame.function),
    );
    expect(report.diagnosis.summary).toMatch(/^Probably, the code in route_lookup/);
    expect(report.advice).toContain('psp');
  });

  test('in a handler, over memory that is all zeros, has no frames', () => {
    const one = input('nested-isr/ram.bin + registers.txt');
    const ram = [{ bytes: new Uint8Array(16384), address: Number(one.ramBase) }];
    for (const path of [
      one.extraPaths[0],
      input('null-call/ram.bin + registers.txt').extraPaths[0],
    ]) {
      const registers = [registerExcerpt(readBytes(path))];
      expect(reportOn(one, withParts({ registers, ram })).crashFrames).toEqual([]);
    }
  });

  test('in ordinary code has no fault, although it is about to read memory', () => {
    const one = input('wild-pointer-O0/ram.bin + registers.txt');
    const stopped = Object.fromEntries(
      reportOn(one).registers.map(({ name, value }) => [name, Number(value)]),
    );
    const kindWith = (r3) => {
      const { pc, lr, sp, r7 } = stopped;
      const registers = [listOf({ r0: 0, r3, r7, sp, lr, pc, xpsr: 0x01000000 })];
      const ram = [{ bytes: readBytes(one.path), address: Number(one.ramBase) }];
      const report = reportOn(one, withParts({ registers, ram }));
      expect(asLines(report.crashFrames)).toEqual(asLines(one.trueFrames));
      return report.diagnosis.kind;
    };
    expect([0x20000100, 0x40001000, 0x9badf00c].map(kindWith)).toEqual([
      'no-fault',
      'no-fault',
      'wild-pointer',
    ]);
  });
});

test('a RAM image that runs past the last address is said to be misplaced', () => {
  const crash = withParts({
    registers: [],
    ram: [{ bytes: Buffer.alloc(512), address: 0xffffff00 }],
  });
  expect(reportWith(crash, {}).problems).toContainEqual(expect.stringContaining('runs past'));
});

describe('a printed fault', () => {
  test('with a wild pc and no link register does not blame the stack', () => {
    const text = 'Unhandled trap\nmcause=0x00000001 mepc=0xf0000010 mtval=0xf0000010\n';
    const { diagnosis } = reportOn(input('assert-riscv/fault.txt'), faultOf(text));
    expect(diagnosis.summary).toBe('The code called or returned to 0xf0000010.');
  });

  test('is of another build if none of its few return addresses follows a call', () => {
    const one = input('assert-riscv/fault.txt');
    const starts = ['80000202', '80000302', '80000402', '80000502'].join(' ');
    const text = `Unhandled trap\nmepc=0x80000102 sp=0x80100100 mstatus=0x1800\n0x80100100: ${starts}\n`;
    expect(reportOn(one, faultOf(text)).firmware.text).toContain('is probably another build');
  });

  test('without sp finds its exception frame in RAM', () => {
    const one = input('wild-pointer-O0/fault.txt');
    const ram = [
      { bytes: readBytes(fixture('dumps/wild-pointer-O0/ram.bin')), address: 0x20000000 },
    ];
    const report = reportOn(one, withParts({ crash: crashOf(one), registers: [], ram }));
    expect(asLines(report.crashFrames)).toEqual(asLines(one.trueFrames));
  });

  test.for([
    ['unaligned-padded', '20001144', '20001120'],
    ['fpu-frame', '20000a48', '200009e0'],
  ])('of %s may give the address of that frame as sp', ([name, above, frame]) => {
    const one = input(`${name}/fault.txt`);
    const text = textOf(one.path)
      .replace(`sp=${above}`, `sp=${frame}`)
      .replace(/exc_return=\w+/, '');
    const crash = Buffer.from(text.slice(text.indexOf('FAULT'), text.indexOf('stack:')));
    const ram = [{ bytes: readBytes(fixture('dumps', name, 'ram.bin')), address: 0x20000000 }];
    const report = reportOn(one, withParts({ crash, registers: [], ram }));
    expect(asLines(report.crashFrames)).toEqual(asLines(one.trueFrames));
  });

  test('with only pc and lr does not take a saved lr for the caller', () => {
    const { elf, trueFrames } = input('unaligned-padded/fault.txt');
    // In dispatch, just after its call to validate has returned: lr is stale, and on the stack.
    const report = analyserFor(elf)(
      Buffer.from(
        'HardFault\nR0 = 0x00000000\nLR = 0x00000BEB\nPC = 0x00000C00\nxPSR = 0x01000000\n',
      ),
    );
    expect(report.crashFrames.filter((frame) => !frame.inlined)).toHaveLength(1);
    expect(trueFrames.map((frame) => frame.function)).toContain(report.crashFrames[0].function);
    expect(report.advice).toMatch(/stack/);
  });
});

test('an assert whose frames end in its handler does not pass for one known bug', () => {
  const { signature } = reportOn(input('assert-riscv/fault.txt'));
  expect(signature.title).toBe('Assert in an unknown caller of check_failed');
  expect(signature.why).toContain('may be different asserts');
});
