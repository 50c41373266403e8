import { expect } from 'vitest';
import { findCrashes } from '../../app/crash/wrappings/find-crashes.ts';
import { registerExcerpt, withParts } from '../../app/crash/wrappings/with-parts.ts';
import { readBytes } from './paths.ts';

export { dumpInputs } from './dump-inputs.ts';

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
