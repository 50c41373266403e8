// Real faults, each in several forms, with the frames that GDB saw on the live processor.
import { readdirSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { findCrashes } from '../../app/crash/wrappings/find-crashes.ts';
import { registerExcerpt, withParts } from '../../app/crash/wrappings/with-parts.ts';
import { fixture, readBytes } from './paths.ts';

/** Every input, or those of some formats. `path`, `extraPaths` and `elf` are absolute. */
export function dumpInputs(...formats) {
  return readdirSync(fixture('dumps'))
    .filter((name) => name !== 'elf')
    .flatMap((name) => {
      const at = (file) => fixture('dumps', name, file);
      const { elf, bug, trueFrames, inputs } = JSON.parse(
        readFileSync(at('expected.json'), 'utf8'),
      );
      return inputs.map((input) => ({
        ...input,
        name,
        title: `${name}/${[input.file, ...(input.extraFiles ?? [])].join(' + ')}`,
        path: at(input.file),
        extraPaths: (input.extraFiles ?? []).map(at),
        elf: at(elf),
        bug,
        trueFrames,
      }));
    })
    .filter(({ format }) => formats.length === 0 || formats.includes(format));
}

/** An input with its extra files, as one crash. */
export function crashOf({ path, extraPaths, ramBase }) {
  const bytes = readBytes(path);
  const crash = ramBase ? undefined : findCrashes(bytes).at(-1);
  const registers = extraPaths.map((extra) => registerExcerpt(readBytes(extra)));
  const ram = ramBase ? [{ bytes, address: Number(ramBase) }] : [];
  return registers.length + ram.length > 0 ? withParts({ crash, registers, ram }) : crash;
}

const placeOf = ({ function: name, file, line, inlined }) => ({
  name,
  file: file?.split('/').at(-1) ?? null,
  line,
  inlined,
});

/** The report has every frame that the input determines, no false one, and its flags and address. */
export function expectTrueReport(report, input) {
  const count = Math.max(report.crashFrames.length, input.crashFrames.length);
  expect(report.crashFrames.map(placeOf)).toEqual(input.trueFrames.slice(0, count).map(placeOf));
  if (report.crashFrames.length < input.trueFrames.length)
    expect(report.crashEnd.reason).not.toBe('entry');
  if ('faultFlags' in input) expect(report.faultFlags).toEqual(input.faultFlags);
  if ('faultAddress' in input) expect(report.faultAddress).toBe(input.faultAddress);
}
