import { writeSync } from 'node:fs';
import { neutralise, toSafeJson } from '../../../app/base/text.ts';

const STDOUT = 1;
const STDERR = 2;

/** Wipes a line of progress on a terminal. */
export const CLEAR_LINE = '\r\x1b[K';

/** Writes straight to the descriptor: setting up `process.stdout` is a large part of a short run. */
function writeAllSync(descriptor: number, data: string | Uint8Array): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(descriptor, bytes, done);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === 'EPIPE' || code === 'EOF') process.exit(0);
      if (code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

/** Prints a result exactly. A closed pipe ends the program quietly. */
export function print(data: string | Uint8Array): void {
  // A Windows console needs the stream, which converts from UTF-8.
  if (process.platform === 'win32' && process.stdout.isTTY) process.stdout.write(data);
  else writeAllSync(STDOUT, data);
}

export function printJson(value: unknown): void {
  print(`${toSafeJson(value, 2)}\n`);
}

/** Says on stderr what went wrong, when the work goes on. */
export function warn(message: string): void {
  tell(`snout: ${message}`);
}

/** Prints a line on stderr. */
export function tell(message: string): void {
  writeAllSync(STDERR, `${neutralise(message)}\n`);
}

/** Prints lines that may hold a device's text. */
export function printLines(lines: string[]): void {
  print(lines.map((line) => `${neutralise(line).replaceAll('\n', '\\n')}\n`).join(''));
}

/** A blank line, a heading and its indented lines; nothing if there are none. */
export function section(heading: string, lines: string[]): string[] {
  return lines.length > 0 ? ['', heading, ...lines.map((line) => `  ${line}`)] : [];
}
