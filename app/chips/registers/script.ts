// Bring-up scripts: one transaction or delay on each line.
import { concatBytes, spacedHex } from '../../base/bytes.ts';
import { SnoutError } from '../../base/error.ts';
import { MAX_SEVEN_BIT_ADDRESS } from '../../base/address.ts';
import {
  formatChip,
  lengthOf,
  MAX_I2C_MESSAGE_BYTES,
  MAX_TEN_BIT_ADDRESS,
  type I2cChip,
  type I2cMessage,
} from '../bus/i2c.ts';
import type { MapProblem } from './model.ts';
import type { PortRequest } from './protocol.ts';

export const MAX_SCRIPT_CHARACTERS = 16 << 20;
export const MAX_DELAY_MS = 600_000;
const MAX_FAULTS_SHOWN = 20;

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

function fault(message: string): SnoutError {
  return new SnoutError('INVALID_ARGUMENT', message);
}

/** `i2c 0x48 write 01 read 2`, or `spi 80 00`. */
export function formatRequest(request: PortRequest): string {
  if (request.kind === 'spi')
    return `spi ${request.segments.map(spacedHex).join(' | ')}${request.holdSelect ? ' hold' : ''}`;
  const messages = request.messages.map((message) => {
    const text =
      message.kind === 'read' ? `read ${message.length}` : `write ${spacedHex(message.bytes)}`;
    return `${message.noStart ? 'nostart ' : ''}${text.trimEnd()}`;
  });
  return `i2c ${formatChip(request.chip)} ${messages.join(' ')}`;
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
        throw fault(`"${this.words[this.at]}" is not whole bytes. Each takes two hex digits.`);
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
  throw fault(`"${word}" is not an I2C address such as 0x48, or 0x148 for 10 bits.`);
}

function parseI2c(words: Words): PortRequest {
  const chip = parseChip(words.next());
  const messages: I2cMessage[] = [];
  for (;;) {
    const start = words.take('nostart') ? { noStart: true } : undefined;
    if (words.take('write')) messages.push({ kind: 'write', bytes: words.bytes().bytes, ...start });
    else if (words.take('read')) {
      const length = Number(/^(?:\d+|0x[\da-f]+)$/.exec(words.next() ?? '')?.[0]);
      if (!(length <= MAX_I2C_MESSAGE_BYTES))
        throw fault(`"read" needs a number of bytes, up to ${MAX_I2C_MESSAGE_BYTES}.`);
      messages.push({ kind: 'read', length, ...start });
    } else if (start || messages.length === 0) throw fault('"write" or "read" is missing.');
    else return { kind: 'i2c', chip, messages };
  }
}

function parseSpi(words: Words): PortRequest {
  const segments: Uint8Array[] = [];
  do segments.push(words.bytes().bytes);
  while (words.take('|'));
  return { kind: 'spi', segments, holdSelect: words.take('hold') };
}

function parseExpectation(words: Words, request: PortRequest): Expectation {
  const length =
    request.kind === 'spi'
      ? concatBytes(request.segments).length
      : request.messages.reduce((sum, one) => sum + (one.kind === 'read' ? lengthOf(one) : 0), 0);
  const { bytes, mask } = words.bytes(true);
  const limit = words.take('mask') ? words.bytes().bytes : mask;
  if (bytes.length !== length || limit.length !== length)
    throw fault(`"expect" and "mask" need as many bytes as are read, which is ${length}.`);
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
    throw fault(`"delay" needs a time such as 10 ms, up to ${MAX_DELAY_MS / 1000} s.`);
  }
  if (verb !== 'i2c' && verb !== 'spi') throw fault('A line begins with i2c, spi or delay.');
  const request = verb === 'i2c' ? parseI2c(words) : parseSpi(words);
  const expect = words.take('expect') ? { expect: parseExpectation(words, request) } : undefined;
  const extra = words.next();
  if (extra !== undefined)
    throw fault(`"${extra.slice(0, 40)}" is neither a byte in hex nor a word that can stand here.`);
  return { kind: 'transfer', request, ...expect };
}

/** Half a bring-up can harm a chip, so any fault refuses the whole script. */
export function parseScript(script: string, file: string): ScriptStep[] {
  if (script.length > MAX_SCRIPT_CHARACTERS)
    throw fault(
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
      if (problems.push({ line: index + 1, message: error.message }) === MAX_FAULTS_SHOWN) break;
    }
  }
  if (problems.length > 0)
    throw fault(problems.map(({ line, message }) => `${file}:${line}: ${message}`).join('\n'));
  return steps;
}
