import { expect, test } from 'vitest';
import { analyseSnapshot } from '../../../../../app/crash/analysis/analyse.ts';
import { readCrash } from '../../../../../app/crash/formats/list.ts';
import { findCrashes } from '../../../../../app/crash/wrappings/find-crashes.ts';
import { catalogFromFiles } from '../../../../../main/crash/triage/loose-files.ts';
import { dumpInputs, expectTrueReport } from '../../../../support/dumps.ts';
import { fixture, readBytes } from '../../../../support/paths.ts';

test.each(dumpInputs('fault-text'))('$title gives its true frames', async (input) => {
  const [crash, ...more] = findCrashes(readBytes(input.path));
  const catalog = await catalogFromFiles({ elf: [input.elf] }, expect.unreachable);
  const report = analyseSnapshot(crash, catalog);
  expect(more).toEqual([]);
  expect(report.format).toBe('fault-text');
  expectTrueReport(report, input);
});

test("GDB's register lists are those of a halted core", () => {
  const cpuOf = (name) =>
    readCrash(findCrashes(readBytes(fixture('dumps', name, 'registers.txt')))[0]).cores[0].readCpu(
      null,
    );
  expect(cpuOf('nested-isr')).toMatchObject({
    family: 'arm',
    isHalted: true,
    registers: { r0: 0x39, pc: 0x34c, lr: 0xfffffff1, psr: 0x61000006, psp: 0x20001ef8 },
  });
  expect(cpuOf('assert-riscv')).toMatchObject({
    family: 'riscv',
    isHalted: true,
    registers: { pc: 0x80000294, mepc: 0x800001b0, mcause: 3, fp: 0x80103000, mstatus: 0x1880 },
  });
});
