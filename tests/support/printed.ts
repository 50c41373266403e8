// Real faults as a device prints them.
import { readFileSync } from 'node:fs';
import { dumpInputs } from './dumps.ts';

/** `text` is in Latin-1, so that its bytes are those of the file. `lines` are without their endings. */
export function printedInput(title) {
  const input = dumpInputs().find((one) => one.title === title);
  const bytes = readFileSync(input.path);
  const text = bytes.toString('latin1');
  return { ...input, bytes, text, lines: text.split(/\r?\n/).slice(1, -1) };
}

export const chatter = (count) =>
  Array.from({ length: count }, (_, i) => `sensor: reading ${i}\n`).join('');
