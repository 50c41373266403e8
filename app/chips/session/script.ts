// Bring-up scripts: one transaction or delay on each line.
import { concatBytes, spacedHex } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { MAX_SEVEN_BIT_ADDRESS } from '../../base/address.ts';
import {
  MAX_I2C_MESSAGE_BYTES,
  MAX_TEN_BIT_ADDRESS,
  type I2cChip,
  type I2cMessage,
} from '../bus/i2c.ts';
import type { MapProblem } from '../registers/model.ts';
import type { PortRequest } from '../ports/port.ts';

export const MAX_SCRIPT_CHARACTERS = 16 << 20;
export const MAX_DELAY_MS = 600_000;
const MAX_PROBLEMS_SHOWN = 20;

const MILLISECONDS: Record<string, number> = { us: 0.001, µs: 0.001, ms: 1, s: 1000 };

/** The bits of `mask` must be as in `bytes`. */
export interface Expectation {
  bytes: Uint8Array;
  mask: Uint8Array;
}

export type ScriptAction =
  | { kind: 'delay'; milliseconds: number }
  | { kind: 'transfer'; request: PortRequest; expect?: Expectation };

export type ScriptStep = ScriptAction & {
  line: number;
  /** As written, without its comment. */
  text: string;
};

function syntaxError(message: string): SnoutError {
  return new SnoutError('INVALID_ARGUMENT', message);
}

export function formatExpectation({ bytes, mask }: Expectation): string {
  const digits = Array.from(mask, (bits, i) =>
    bits ? spacedHex(Uint8Array.of(bytes[i]! & bits)) : 'xx',
  );
  const isByWholeBytes = mask.every((bits) => bits === 0 || bits === 0xff);
  return `${digits.join(' ')}${isByWholeBytes ? '' : ` mask ${spacedHex(mask)}`}`;
}

export function meets({ bytes, mask }: Expectation, received: Uint8Array): boolean {
  return mask.every((bits, i) => ((bytes[i]! ^ received[i]!) & bits) === 0);
}

/** The words of a line, taken from the left. */
class Words {
  private readonly words: string[];
  private at = 0;

  constructor(text: string) {
    this.words = text.toLowerCase().match(/\||[^\s,|]+/g) ?? [];
  }

  next(): string | undefined {
    return this.words[this.at++];
  }

  take(word: string): boolean {
    if (this.words[this.at] !== word) return false;
    this.at++;
    return true;
  }

  /** Bytes in hex, where a digit may be `x` if `isPattern`. */
  bytes(isPattern = false): Expectation {
    const shape = isPattern ? /^(?:0x(?=.))?([\da-fx]+)$/ : /^(?:0x)?([\da-f]+)$/;
    const pairs: string[] = [];
    for (let digits; (digits = shape.exec(this.words[this.at] ?? '')?.[1]); this.at++) {
      if (digits.length > 1 && digits.length % 2 === 1)
        throw syntaxError(
          `"${this.words[this.at]}" is not whole bytes. Each takes two hex digits.`,
        );
      for (const pair of digits.padStart(2, '0').match(/../g)!) pairs.push(pair);
    }
    return {
      bytes: Uint8Array.from(pairs, (pair) => parseInt(pair.replaceAll('x', '0'), 16)),
      mask: Uint8Array.from(
        pairs,
        (pair) => (pair[0] === 'x' ? 0 : 0xf0) | (pair[1] === 'x' ? 0 : 0x0f),
      ),
    };
  }
}

/** Three digits make it a 10-bit address. */
function parseChip(word = ''): I2cChip {
  const address = /^0x[\da-f]{1,3}$/.test(word) ? Number(word) : NaN;
  const tenBit = word.length === 5;
  if (address <= (tenBit ? MAX_TEN_BIT_ADDRESS : MAX_SEVEN_BIT_ADDRESS))
    return tenBit ? { address, tenBit } : { address };
  throw syntaxError(`"${word}" is not an I2C address such as 0x48, or 0x148 for 10 bits.`);
}

function parseLength(words: Words): number {
  const length = Number(/^(?:\d+|0x[\da-f]+)$/.exec(words.next() ?? '')?.[0]);
  if (length <= MAX_I2C_MESSAGE_BYTES) return length;
  throw syntaxError(`"read" needs a number of bytes, up to ${MAX_I2C_MESSAGE_BYTES}.`);
}

function parseI2c(words: Words): PortRequest {
  const chip = parseChip(words.next());
  const messages: I2cMessage[] = [];
  for (;;) {
    const start = words.take('nostart') ? { noStart: true } : undefined;
    if (words.take('write')) messages.push({ kind: 'write', bytes: words.bytes().bytes, ...start });
    else if (words.take('read'))
      messages.push({ kind: 'read', length: parseLength(words), ...start });
    else if (start || messages.length === 0) throw syntaxError('"write" or "read" is missing.');
    else return { kind: 'i2c', chip, messages };
  }
}

function parseSpi(words: Words): PortRequest {
  const segments: Uint8Array[] = [];
  do segments.push(words.bytes().bytes);
  while (words.take('|'));
  return { kind: 'spi', segments, holdSelect: words.take('hold') };
}

function parseMemory(words: Words): PortRequest {
  const word = words.next() ?? '';
  const address = /^0x[\da-f]+$/.test(word) ? Number(word) : NaN;
  if (!Number.isSafeInteger(address))
    throw syntaxError(`"${word.slice(0, 40)}" is not a memory address such as 0x40000000.`);
  if (words.take('read')) return { kind: 'memory', address, length: parseLength(words) };
  if (words.take('write')) return { kind: 'memory', address, bytes: words.bytes().bytes };
  throw syntaxError('"write" or "read" is missing.');
}

/** By the first word of a line. */
const REQUEST_PARSERS = new Map([
  ['i2c', parseI2c],
  ['spi', parseSpi],
  ['mem', parseMemory],
]);

function receivedLength(request: PortRequest): number {
  switch (request.kind) {
    case 'i2c':
      return request.messages.reduce((sum, one) => sum + (one.kind === 'read' ? one.length : 0), 0);
    case 'spi':
      return concatBytes(request.segments).length;
    case 'memory':
      return 'bytes' in request ? 0 : request.length;
  }
}

function parseExpectation(words: Words, request: PortRequest): Expectation {
  const length = receivedLength(request);
  const { bytes, mask } = words.bytes(true);
  const limit = words.take('mask') ? words.bytes().bytes : mask;
  if (bytes.length !== length || limit.length !== length)
    throw syntaxError(`"expect" and "mask" need as many bytes as are read, which is ${length}.`);
  return { bytes, mask: mask.map((bits, i) => bits & limit[i]!) };
}

/** One line with no comment, as in a script or typed into a console. */
export function parseAction(text: string): ScriptAction {
  const words = new Words(text);
  const verb = words.next();
  if (verb === 'delay') {
    const [, number, unit = ''] =
      /^delay\s+(\d+(?:\.\d+)?)\s*(us|µs|ms|s)$/.exec(text.trim().toLowerCase()) ?? [];
    const milliseconds = Number(number) * (MILLISECONDS[unit] ?? NaN);
    if (milliseconds <= MAX_DELAY_MS) return { kind: 'delay', milliseconds };
    throw syntaxError(`"delay" needs a time such as 10 ms, up to ${MAX_DELAY_MS / 1000} s.`);
  }
  const request = REQUEST_PARSERS.get(verb ?? '')?.(words);
  if (!request) throw syntaxError('A line begins with i2c, spi, mem or delay.');
  const expect = words.take('expect') ? { expect: parseExpectation(words, request) } : undefined;
  const extra = words.next();
  if (extra !== undefined)
    throw syntaxError(
      `"${extra.slice(0, 40)}" is neither a byte in hex nor a word that can stand here.`,
    );
  return { kind: 'transfer', request, ...expect };
}

/** Running half of a bring-up can harm a chip, so an error in any line refuses the whole script. */
export function parseScript(script: string, file: string): ScriptStep[] {
  if (script.length > MAX_SCRIPT_CHARACTERS)
    throw syntaxError(
      `${file}: This is larger than the limit of ${MAX_SCRIPT_CHARACTERS >> 20} MiB for a script.`,
    );
  const steps: ScriptStep[] = [];
  const problems: MapProblem[] = [];
  for (const [index, written] of script.split(/\r\n?|\n/).entries()) {
    // eslint-disable-next-line no-control-regex
    const text = written.replace(/#[^]*|\x1a$/, '').trim();
    try {
      if (text) steps.push({ ...parseAction(text), line: index + 1, text });
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      if (problems.push({ line: index + 1, message: error.message }) === MAX_PROBLEMS_SHOWN) break;
    }
  }
  if (problems.length > 0)
    throw syntaxError(
      problems.map(({ line, message }) => `${file}:${line}: ${message}`).join('\n'),
    );
  return steps;
}
