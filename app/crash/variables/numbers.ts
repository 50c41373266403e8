// Numbers, characters and enums as text.
import { shortestFloat } from '../../base/text.ts';
import { floatOf } from '../../firmware/dwarf/arithmetic.ts';
import { ATE } from '../../firmware/dwarf/constants.ts';
import { isSignedEncoding, type Enumerator, type Type, type Typed } from './types.ts';
import type { Value, ValueView } from './value.ts';

/** The exponent's width in each of IEEE 754's binary formats, by the width of the whole. */
const EXPONENT_BITS: Partial<Record<number, number>> = { 16: 5, 32: 8, 64: 11, 128: 15 };

/** `signed char` and `unsigned char` are numbers, since `uint8_t` is made of one. */
export const isCharacter = ({ type }: Typed): boolean =>
  type.kind === 'number' && type.size === 1 && (type.name === 'char' || type.name === 'char8_t');

export function viewNumber(value: Value, { encoding }: Type & { kind: 'number' }): ValueView {
  const { bitSize } = value;
  if (encoding === ATE.complexFloat) {
    const [real, imaginary] = [0, bitSize / 2].map((offset) =>
      floatText(value.storage.slice(offset).bits(Math.min(bitSize / 2, 128)), bitSize / 2),
    );
    return { shape: 'scalar', text: `${real} + ${imaginary}i`.replace('+ -', '- ') };
  }
  const bits = value.bits();
  const scalar = (text: string, note?: string): ValueView => ({
    shape: 'scalar',
    text,
    bits,
    note,
  });
  if (encoding === ATE.float) return scalar(floatText(bits, bitSize));
  if (encoding === ATE.boolean)
    return bits > 1n ? scalar(String(bits), 'A bool is 0 or 1.') : scalar(String(bits === 1n));
  const number = isSignedEncoding(encoding) ? BigInt.asIntN(bitSize, bits) : bits;
  const isShown = (encoding === ATE.utf || isCharacter(value.typed)) && bits >= 32n && bits < 127n;
  return scalar(isShown ? `${number} '${String.fromCharCode(Number(bits))}'` : String(number));
}

export function viewEnum(
  value: Value,
  { isSigned, enumerators }: Type & { kind: 'enum' },
): ValueView {
  const { bitSize } = value;
  const bits = value.bits();
  const number = isSigned ? BigInt.asIntN(bitSize, bits) : bits;
  // A negative enumerator may be written without its sign, in the width of the type.
  const typeBits = 8 * value.type.size!;
  const isSame = (one: Enumerator): boolean => BigInt.asUintN(typeBits, one.value - number) === 0n;
  const text = enumerators().find(isSame)?.name ?? flagsText(enumerators(), bits);
  if (text !== undefined) return { shape: 'scalar', text, bits };
  const note = enumerators().length > 0 ? 'No enumerator has this value.' : undefined;
  return { shape: 'scalar', text: String(number), bits, note };
}

/** Undefined unless the enumerators are single bits that make up the value. */
function flagsText(enumerators: Enumerator[], bits: bigint): string | undefined {
  const flags = enumerators.filter(({ value }) => value !== 0n);
  // 0, 1 and 2 are more likely a count than flags.
  const areFlags =
    flags.every(({ value }) => (value & (value - 1n)) === 0n) &&
    flags.some(({ value }) => value > 2n);
  const set = flags.filter(({ value }) => value & bits);
  const isWhole = bits !== 0n && set.reduce((all, { value }) => all | value, 0n) === bits;
  return areFlags && isWhole ? set.map(({ name }) => name).join(' | ') : undefined;
}

/** The fewest digits that give the same bits; or hexadecimal, where a double is too narrow. */
export function floatText(bits: bigint, bitSize: number): string {
  const exponentBits = EXPONENT_BITS[bitSize];
  if (exponentBits === undefined) return `0x${bits.toString(16)}`;
  const fractionBits = bitSize - 1 - exponentBits;
  const sign = bits >> BigInt(bitSize - 1) ? '-' : '';
  const fraction = BigInt.asUintN(fractionBits, bits);
  const biased = Number(BigInt.asUintN(exponentBits, bits >> BigInt(fractionBits)));
  if (biased === 2 ** exponentBits - 1) return fraction ? 'nan' : `${sign}inf`;
  if (biased === 0 && fraction === 0n) return `${sign}0`;
  if (bitSize === 64) return String(floatOf(bits, 64));
  const exponent = Math.max(biased, 1) - (2 ** (exponentBits - 1) - 1);
  const lead = biased === 0 ? 0 : 1;
  if (bitSize === 128 && (BigInt.asUintN(60, fraction) !== 0n || Math.abs(exponent) > 1022))
    return `${sign}0x${lead}.${fraction.toString(16).padStart(28, '0')}p${exponent}`;
  const magnitude = (lead + Number(fraction) / 2 ** fractionBits) * 2 ** exponent;
  return sign + String(bitSize === 32 ? shortestFloat(magnitude) : magnitude);
}
