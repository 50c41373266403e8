import { concatBytes } from '../../../../../app/base/bytes.ts';
import { SnoutError } from '../../../../../app/base/error.ts';
import { plural } from '../../../../../app/base/text.ts';
import { decodeText } from '../../../../../app/base/text-encoding.ts';
import {
  encodeValue,
  inspect,
  readAs,
  type Inspection,
  type MessageReading,
  type Reading,
} from '../../../../../app/bench/bytes/inspect.ts';
import {
  MAX_WRITTEN_CHARACTERS,
  parseBytes,
  requireInspectable,
} from '../../../../../app/firmware/written-bytes/parse-bytes.ts';
import type { RawField } from '../../../../../app/crash/project-data/raw-protobuf.ts';
import type { CodecGroup } from '../../../../../app/base/codecs/value-codecs.ts';
import { Detokenizer } from '../../../../../app/firmware/tokens/detokenizer.ts';
import { loadTokenSources } from '../../../../firmware/tokens/sources.ts';
import { printJson, printLines, tell, warn } from '../../output.ts';
import type { BytesOptions } from './declare.ts';

/** JSON has all of each. */
const MAX_SHOWN_VALUES = 8;
const MAX_SHOWN_CHARACTERS = 191;
const NAME_WIDTH = 20;

const HEADINGS: Record<CodecGroup, string> = {
  integer: 'Integers',
  float: 'Floats',
  varint: 'Variable-length integers',
  array: 'VByte arrays',
  status: 'Status',
};

const shorten = (text: string): string =>
  text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)} …` : text;
const row = (name: string, text: string): string => `  ${name.padEnd(NAME_WIDTH)}${text}`;

function underHeadings<T extends { group: CodecGroup }>(
  items: T[],
  line: (item: T) => string,
): string[] {
  return items.flatMap((item, index) =>
    item.group === items[index - 1]?.group ? [line(item)] : ['', HEADINGS[item.group], line(item)],
  );
}

function readingLine({ codec, value, size, sequence }: Reading, total: number): string {
  if (!sequence) {
    const extent = size === total ? '' : `  (the first ${plural(size!, 'byte')})`;
    return row(codec, shorten(value!) + extent);
  }
  const more = sequence.length > MAX_SHOWN_VALUES ? `, … (${sequence.length} values)` : '';
  return row(codec, sequence.slice(0, MAX_SHOWN_VALUES).join(', ') + more);
}

function messageLines({ token, text, certain, candidates, guesses }: MessageReading): string[] {
  const lines = ['', 'Tokenized message', row('token', token)];
  if (certain) return [...lines, row('text', text!)];
  for (const candidate of candidates) {
    lines.push(row('candidate', candidate.text + (candidate.ok ? '' : '  (does not fit)')));
  }
  return [...lines, ...guesses.map((guess) => row('guess', `[${guess.format}] ${guess.text}`))];
}

function fieldLines(fields: RawField[], indent: string): string[] {
  return fields.flatMap(({ number, readings, fields: nested }) => {
    const shown = Object.entries(readings)
      .filter(([type], index) => type !== 'bytes' || (index === 0 && !nested))
      .map(
        ([type, text]) =>
          `${type} ${/^(string|tokenized)$/.test(type) ? `"${text}"` : shorten(text)}`,
      );
    if (!nested) return [`${indent}${number}: ${shown.join(', or ')}`];
    const opening = `${indent}${number}: ${[...shown, '{'].join(', or ')}`;
    return [opening, ...fieldLines(nested, `${indent}  `), `${indent}}`];
  });
}

function inspectionLines(inspection: Inspection, notation: string): string[] {
  const { size, hex, base64, text, readings, message, protobuf } = inspection;
  const valid = readings.filter(
    (reading) => reading.error === null && (reading.group !== 'array' || reading.size === size),
  );
  return [
    `${plural(size, 'byte')}, read as ${notation}`,
    row('hex', shorten(hex)),
    row('base64', shorten(base64)),
    ...(text === null ? [] : [row('text', shorten(text))]),
    ...underHeadings(valid, (reading) => readingLine(reading, size)),
    ...(message ? messageLines(message) : []),
    '',
    'Protobuf',
    ...fieldLines(protobuf.fields, '  '),
    ...(protobuf.error === null ? [] : [`  ${protobuf.error}`]),
  ];
}

/** Stops soon after the limit, which the caller then reports. */
async function readStdin(): Promise<Uint8Array> {
  if (process.stdin.isTTY) tell('Paste the bytes, and end with Ctrl-D.');
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk as Buffer);
    size += chunks.at(-1)!.length;
    if (size > MAX_WRITTEN_CHARACTERS * 4 + 4) break;
  }
  return concatBytes(chunks);
}

async function readInput(
  words: string[],
  from: BytesOptions['from'],
): Promise<{ bytes: Uint8Array; notation: string; alternatives: string[] }> {
  if (from !== 'raw') {
    const text = words.length > 0 ? words.join(' ') : decodeText(await readStdin());
    if (!/[\0\ufffd]/.test(text)) return parseBytes(text, from);
    throw new SnoutError('INVALID_ARGUMENT', 'This is binary data, not text. Add --from raw.');
  }
  if (words.length > 0)
    throw new SnoutError('INVALID_ARGUMENT', '--from raw reads stdin, and takes no arguments.');
  const bytes = await readStdin();
  requireInspectable(bytes);
  return { bytes, notation: from, alternatives: [] };
}

function printReading(bytes: Uint8Array, codec: string, asJson: boolean): void {
  const reading = readAs(bytes, codec, Infinity);
  if (reading.error !== null) throw new SnoutError('DATA_LOSS', reading.error);
  if (asJson) return printJson(reading);
  printLines(reading.sequence ?? [reading.value!]);
  const unread = reading.sequence ? 0 : bytes.length - reading.size!;
  if (unread > 0) warn(`That is the first value only; it leaves ${plural(unread, 'byte')}.`);
}

export async function decodeBytes(words: string[], options: BytesOptions): Promise<void> {
  const detokenizer = options.tokenDb && new Detokenizer(loadTokenSources(options.tokenDb, warn));
  const { bytes, notation, alternatives } = await readInput(words, options.from);
  if (bytes.length === 0) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'There are no bytes. Give them as arguments or on stdin.',
    );
  }
  for (const other of alternatives) {
    warn(`This is read as ${notation}. To read it as ${other}, add --from ${other}.`);
  }
  if (options.codec !== undefined) return printReading(bytes, options.codec, !!options.json);
  const inspection = inspect(bytes, detokenizer);
  if (options.json) printJson({ notation, alternatives, ...inspection });
  else printLines(inspectionLines(inspection, notation));
}

export function encodeBytes(value: string, { codec, json }: BytesOptions): void {
  const encodings = encodeValue(value, codec);
  const first = encodings[0]!;
  if (codec !== undefined && first.error !== null)
    throw new SnoutError('INVALID_ARGUMENT', first.error);
  if (json) return printJson(codec === undefined ? encodings : first);
  if (codec !== undefined) return printLines([first.hex!]);
  printLines(
    underHeadings(encodings, ({ codec: name, hex, size, error }) =>
      row(
        name,
        error === null ? plural(size!, 'byte').padEnd(10) + hex! : `${'none'.padEnd(10)}${error}`,
      ),
    ).slice(1),
  );
}
