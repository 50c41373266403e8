// The input and output that `snout i2c` and `snout spi` share.
import { isatty } from 'node:tty';
import { concatBytes, spacedHex } from '../../../app/base/bytes.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { alignColumns } from '../../../app/base/text.ts';
import { parseBytes } from '../../../app/firmware/written-bytes/parse-bytes.ts';
import type { BusKind } from '../../chips/bus/device-files.ts';
import { listBuses } from '../../chips/bus/list.ts';
import { createReadStream } from '../../base/guarded.ts';
import { fileError } from '../../base/read.ts';
import { OutputFile } from '../../base/write.ts';
import type { DataOptions } from './bus-options.ts';
import { print, printJson, printLines, tell } from './output.ts';

/** Above what any bus takes at once; it ends an endless input. */
export const MAX_INPUT_BYTES = 1 << 24;

async function readInput(path: string): Promise<Uint8Array> {
  const name = path === '-' ? 'stdin' : path;
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      chunks.push(chunk as Uint8Array);
      if ((size += (chunk as Uint8Array).length) > MAX_INPUT_BYTES) break;
    }
  } catch (error) {
    throw fileError(name, error);
  }
  if (size <= MAX_INPUT_BYTES) return concatBytes(chunks);
  throw new SnoutError('INVALID_ARGUMENT', `${name}: This is more than any bus takes at once.`);
}

export async function bytesToSend({ input, write, rxCount }: DataOptions): Promise<Uint8Array> {
  let bytes: Uint8Array = new Uint8Array();
  if (write !== undefined) bytes = parseBytes(write, 'hex').bytes;
  else if (input !== undefined) bytes = await readInput(input);
  if (bytes.length > 0 || rxCount) return bytes;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    'There is nothing to transfer. Give bytes to send with -i or -w, or a count to receive with -r.',
  );
}

/** As Pigweed's tools print it. */
function quoted(bytes: Uint8Array): string {
  const characters = Array.from(bytes, (byte) => {
    if (byte >= 0x20 && byte < 0x7f) return String.fromCharCode(byte);
    return byte === 0 ? '\\0' : byte === 0x0a ? '\\n' : `\\x${byte.toString(16).padStart(2, '0')}`;
  });
  return `"${characters.join('')}"\n`;
}

export interface Exchanged {
  received: Uint8Array;
  json: object;
}

/** Runs `work` and prints its result. A bad output path fails first, as a read may not be repeatable. */
export async function withOutput(
  { output = '-', human, hex, json }: DataOptions,
  work: () => Promise<Exchanged>,
): Promise<void> {
  const file = output === '-' ? undefined : new OutputFile(output, 'at-finish');
  const result = await work().catch((error: unknown) => {
    file?.abandon();
    throw error;
  });
  let data: Uint8Array | string = result.received;
  if (json) data = `${JSON.stringify(result.json, null, 2)}\n`;
  else if (hex) data = `${spacedHex(data)}\n`;
  else if (human || (!file && isatty(1))) data = quoted(data);
  if (!file) return print(data);
  file.write(data);
  file.finish();
}

export function printBuses(kind: BusKind, { json }: DataOptions): void {
  const list = listBuses();
  const buses = list.buses.filter((bus) => bus.kind === `linux-${kind}`);
  const note = list.notes[kind];
  if (note) tell(note);
  if (json) return printJson(buses);
  const rows = buses.map(({ path, description, isResponder, problem }) => [
    path,
    isResponder ? 'target mode' : description,
    problem,
  ]);
  printLines(alignColumns(rows));
}
