import { expect } from 'vitest';
import { analyseSnapshot } from '../../../../app/crash/analysis/analyse.ts';
import { readCrash } from '../../../../app/crash/formats/list.ts';
import { packParts } from '../../../../app/crash/formats/parts/container.ts';
import { excerptOf, plainLines } from '../../../../app/crash/formats/printed-lines.ts';
import { findCrashes } from '../../../../app/crash/wrappings/find-crashes.ts';
import { catalogFromFiles } from '../../../../main/crash/triage/loose-files.ts';
import { expectTrueReport } from '../../../support/dumps.ts';
import { fixture, readBytes } from '../../../support/paths.ts';

const catalogs = new Map();

export async function reportOf(crash, elf) {
  if (!catalogs.has(elf))
    catalogs.set(elf, await catalogFromFiles({ elf: [elf] }, expect.unreachable));
  return analyseSnapshot(crash, catalogs.get(elf));
}

/** The input is one undamaged crash, with its true frames. Its extra files are lists of registers. */
export async function expectTrueInput(input) {
  const [bytes, ...more] = findCrashes(readBytes(input.path));
  const lists = input.extraPaths.map((path) => ({ kind: 'registers', bytes: readBytes(path) }));
  const crash = lists.length > 0 ? packParts([{ kind: 'crash', bytes }, ...lists]) : bytes;
  const report = await reportOf(crash, input.elf);
  expect([report.format, report.problems, more]).toEqual([input.format, [], []]);
  expectTrueReport(report, input);
  return report;
}

export const dumpBytes = (name, file) => Buffer.from(readBytes(fixture('dumps', name, file)));
export const dumpLines = (name, file) => plainLines(dumpBytes(name, file).toString('utf8'));

export const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** What a format makes of bytes or of lines, with no firmware. */
export function contentOf(input, elfFamily = null) {
  const { cores, problems, format } = readCrash(Array.isArray(input) ? excerptOf(input) : input);
  return { ...cores[0], ...cores[0].readCpu(elfFamily), problems, format: format.id };
}

export const rangesOf = ({ memory }) => memory.map(({ address, bytes }) => [address, bytes.length]);

/** Each register and each byte of a damaged dump is that of the whole one. */
export function expectSound(damaged, whole, label) {
  expect(whole.registers, label).toMatchObject(damaged.registers ?? {});
  for (const { address, bytes } of damaged.memory) {
    const source = whole.memory.findLast((one) => one.address <= address);
    const wanted = source.bytes.subarray(address - source.address).subarray(0, bytes.length);
    expect(Buffer.from(bytes).equals(wanted), label).toBe(true);
  }
}
