// The numbers in a message, and in the other messages of its kind.
import { ByteBuffer } from '../../base/byte-buffer.ts';
import type { MessageCandidate } from '../../firmware/tokens/detokenizer.ts';
import { Printer, type PrintedArgument } from '../../firmware/tokens/printer.ts';
import { TOKEN_BYTES, tokenOf } from '../../firmware/tokens/token-scanner.ts';
import { stripAnsi } from './ansi.ts';
import { Needle } from './needle.ts';
import type { Rows } from './source.ts';

/** Only a message's first numbers can be plotted. */
export const MAX_SERIES = 16;
export const MAX_SHAPE_CHARACTERS = 4000;

const NUMBER = /(?<![\w.])(?:0x[\da-f]+\b|-?\d+(?:\.\d+)?(?:e[+-]?\d+)?(?!\.?\d))/gi;
const PLACEHOLDER = '#';

/** Which messages belong together: those of a token and format, or else plain text that differs only in its numbers. */
export interface MessagePattern {
  token: number | null;
  text: string;
}

export interface Plottable {
  shape: MessagePattern;
  /** Where each number stands in the message. Both are 0 for one that is in another column. */
  numbers: { start: number; end: number; label: string }[];
}

const isNumber = ({ type }: Pick<PrintedArgument, 'type'>): boolean =>
  type === 'integer' || type === 'float' || type === 'pointer';

/** Names each number by the word before it, or else the word after. */
function labelled(message: string, spans: { start: number; end: number }[]): Plottable['numbers'] {
  return spans.slice(0, MAX_SERIES).map(({ start, end }, index) => {
    const before = message.slice(Math.max(spans[index - 1]?.end ?? 0, start - 40), start);
    const after = message.slice(end, end + 40);
    const name = /(\p{L}[\p{L}\d_]*)(?: (?:at|is|of|to|in))?[\s=:([]*$/u.exec(
      before.replace(/0x$/, ''),
    )?.[1];
    const label = name ?? /^ ?([\p{L}°%]+)/u.exec(after)?.[1] ?? `value ${index + 1}`;
    return { start, end, label };
  });
}

export function plottableMessage(message: string, best: MessageCandidate): Plottable | null {
  const { text, entry } = best;
  const plain = stripAnsi(text);
  // The message is the token's text within a line, or one field of that text.
  const within = message.indexOf(plain);
  const shift = within >= 0 ? within : offsetOfField(message, plain);
  const spans = best.arguments.filter(isNumber).map(({ span }) => {
    if (!span || shift === undefined) return { start: 0, end: 0 };
    const start = stripAnsi(text.slice(0, span.start)).length + shift;
    const end = start + span.end - span.start;
    return start >= 0 && end <= message.length ? { start, end } : { start: 0, end: 0 };
  });
  if (spans.length === 0 || entry.text.length > MAX_SHAPE_CHARACTERS) return null;
  return { shape: { token: entry.token, text: entry.text }, numbers: labelled(message, spans) };
}

function offsetOfField(message: string, plain: string): number | undefined {
  const field = plain.lastIndexOf('■msg♦');
  if (field < 0) return plain.includes(message) ? -plain.lastIndexOf(message) : undefined;
  const at = field + '■msg♦'.length;
  const [value = ''] = plain.slice(at).split('■', 1);
  return Math.max(0, message.indexOf(value)) - at;
}

export function plottableText(message: string): Plottable | null {
  if (message.length > MAX_SHAPE_CHARACTERS) return null;
  const spans = [...message.matchAll(NUMBER)].map(({ index, 0: digits }) => ({
    start: index,
    end: index + digits.length,
  }));
  if (spans.length === 0) return null;
  const text = message.replace(NUMBER, PLACEHOLDER);
  return { shape: { token: null, text }, numbers: labelled(message, spans) };
}

/** Gives a row's numbers, or null if it has another shape. */
export type NumberReader = (rows: Rows, index: number) => number[] | null;

export function numberReader({ token, text }: MessagePattern): NumberReader {
  return token === null ? textReader(text) : argumentReader(token, text);
}

function textReader(shape: string): NumberReader {
  const longest = shape.split(PLACEHOLDER).reduce((a, b) => (b.length > a.length ? b : a));
  const needle = longest === '' ? null : new Needle(longest);
  return (rows, index) => {
    if (needle && rows.includes?.(index, needle) === false) return null;
    const { message } = rows.row(index);
    if (message.replace(NUMBER, PLACEHOLDER) !== shape) return null;
    return message.match(NUMBER)?.slice(0, MAX_SERIES).map(Number) ?? null;
  };
}

function argumentReader(token: number, text: string): NumberReader {
  const printer = new Printer(false);
  const format = printer.compile(text);
  const out = new ByteBuffer();
  return (rows, index) => {
    const bytes = rows.payload(index)?.bytes;
    if (!bytes || tokenOf(bytes) !== token) return null;
    const trace: PrintedArgument[] = [];
    out.length = 0;
    printer.load(bytes, Math.min(TOKEN_BYTES, bytes.length), bytes.length);
    if (!printer.print(format, out, trace)) return null;
    return trace
      .filter(isNumber)
      .slice(0, MAX_SERIES)
      .map(({ value }) => Number(value));
  };
}
