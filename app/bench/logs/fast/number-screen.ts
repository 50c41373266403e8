// Nearly every message could print a number that is searched for. Most are ruled out by their
// arguments' values, which costs far less than printing them.
import { ArgumentReader, OK } from '../../../firmware/tokens/argument-reader.ts';
import type { Needle } from '../needle.ts';

const SIGNED = 1;
const UNSIGNED = 2;
const HEX = 3;
const STRING = 4;
const KIND_BITS = 3;
/** With more arguments, a plan and its screen would not fit a small integer. */
const MOST_ARGUMENTS = 9;

/** A needle that does not start with 0 cannot match the zeros of padding. */
const NUMBER = /^[1-9a-f][\da-f]{0,7}$/;
const KINDS: [RegExp, number][] = [
  [/^%[-+ #0]*\d{0,3}(\.\d{0,3})?(l{0,2}|[jzt])[di]$/, SIGNED],
  [/^%[-+ #0]*\d{0,3}(\.\d{0,3})?[lzt]?u$/, UNSIGNED],
  [/^%[-+ #0]*\d{0,3}(\.\d{0,3})?[lzt]?[xX]$/, HEX],
  [/^%-?\d{0,3}(\.\d{0,3})?s$/, STRING],
];

/**
 * The kinds of a format's arguments, packed with the first lowest. It is 0 if they cannot be screened:
 * the needle is not a number, a specifier is not in `KINDS`, or a match could cross an argument's edge.
 */
export function screenFor(needle: string, literals: string[], specifiers: string[]): number {
  if (!NUMBER.test(needle) || specifiers.length > MOST_ARGUMENTS) return 0;
  const isBorder = (character?: string): boolean => !!character && !needle.includes(character);
  let screen = 0;
  for (const [index, specifier] of specifiers.entries()) {
    const kind = KINDS.find(([pattern]) => pattern.test(specifier))?.[1];
    const [before, after] = [literals[index]!.at(-1), literals[index + 1]![0]];
    const isApart =
      (isBorder(before) || (!before && index === 0)) &&
      (isBorder(after) || (!after && index === specifiers.length - 1));
    if (!kind || !isApart) return 0;
    screen |= kind << (KIND_BITS * index);
  }
  return screen;
}

export class NumberScreen {
  private readonly reader = new ArgumentReader();
  private readonly decimal: number;
  private readonly decimalRange: number;
  private readonly hex: number;
  private readonly hexMask: number;

  constructor(private readonly needle: Needle) {
    const { text } = needle;
    const digits = Math.min(text.length, 8);
    this.decimal = /^\d+$/.test(text) ? Number(text) : Infinity;
    this.decimalRange = 10 ** digits;
    this.hex = parseInt(text, 16);
    this.hexMask = -1 >>> (32 - 4 * digits);
  }

  /** True if the arguments are whole, and none prints the needle. */
  rulesOut(screen: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { reader } = this;
    reader.bytes = bytes;
    reader.offset = start;
    reader.end = end;
    for (let rest = screen; rest !== 0; rest >>= KIND_BITS) {
      const kind = rest & ((1 << KIND_BITS) - 1);
      if (kind === STRING) {
        if (reader.readString() !== OK) return false;
        if (this.needle.isInBytes(bytes, reader.stringStart, reader.stringEnd)) return false;
      } else {
        if (reader.readInteger() !== OK || !reader.fitsInt32) return false;
        const value = (kind === SIGNED ? Math.abs(reader.low) : reader.low) >>> 0;
        if (kind === HEX ? this.isInHex(value) : this.isInDecimal(value)) return false;
      }
    }
    return reader.offset === end;
  }

  private isInDecimal(value: number): boolean {
    for (let rest = value; rest >= this.decimal; rest = (rest / 10) >>> 0)
      if (rest % (this.decimalRange >>> 0) === this.decimal) return true;
    return false;
  }

  private isInHex(value: number): boolean {
    for (let rest = value; rest >= this.hex; rest >>>= 4)
      if ((rest & this.hexMask) >>> 0 === this.hex) return true;
    return false;
  }
}
