import { toBits, type Bits, type Enumeration, type BitField, type Register } from './model.ts';
import { roundToStep } from './resolution.ts';
import { fieldsOrWhole, maskOf, ones, reservedMask } from './rules.ts';

/** Fewer than a double holds, so that 3 × 0.1 shows as 0.3. */
const REAL_DIGITS = 14;

export interface DecodedBitField {
  name: string;
  lsb: number;
  width: number;
  /** Not shifted. */
  raw: Bits;
  /** With its sign, scale and offset applied: what a plot shows. Rounded beyond 53 bits. */
  value: number;
  unit: string | null;
  enumeration: string | null;
  /** `25.5 °C`, `comparator` or `3`. */
  text: string;
}

export interface DecodedRegister {
  /** With all the register's digits. */
  value: string;
  /** The most significant first. */
  fields: DecodedBitField[];
  /** The bits that are set and belong to no field. */
  reserved: Bits;
}

/** `0x0c`, with as many digits as `size` bits take. */
export function formatBits(value: bigint | Bits, size: number): string {
  return `0x${BigInt(value)
    .toString(16)
    .padStart((size + 3) >> 2, '0')}`;
}

/** `7:4` or `3`. */
export function formatRange({ lsb, width }: Pick<BitField, 'lsb' | 'width'>): string {
  return width === 1 ? String(lsb) : `${lsb + width - 1}:${lsb}`;
}

/** Whether the field is a quantity, rather than a count or a code. */
export function isScaled({ scale, offset, unit }: BitField): boolean {
  return scale !== undefined || offset !== undefined || unit !== undefined;
}

export function rawOf(field: BitField, registerValue: bigint): bigint {
  return (registerValue >> BigInt(field.lsb)) & ones(field.width);
}

export function realValue(field: BitField, raw: bigint): number {
  const whole = Number(field.signed ? BigInt.asIntN(field.width, raw) : raw);
  if (field.scale === undefined && field.offset === undefined) return whole;
  return Number((whole * (field.scale ?? 1) + (field.offset ?? 0)).toPrecision(REAL_DIGITS));
}

/** The real value with only the decimals that one step of the field supports. */
export function roundedValue(field: BitField, raw: bigint): number {
  return roundToStep(realValue(field, raw), field.scale ?? 1, field.offset);
}

export function enumerationsFor(field: BitField, usage: 'read' | 'write'): Enumeration[] {
  return (field.enumerations ?? []).filter((entry) => (entry.usage ?? usage) === usage);
}

/** An exact value wins over one with don't-care bits, and that over the default. */
export function enumerationOf(
  field: BitField,
  raw: bigint,
  usage: 'read' | 'write' = 'read',
): Enumeration | undefined {
  const entries = enumerationsFor(field, usage);
  const matches = entries.filter(
    ({ value, dontCare = 0 }) =>
      value !== null && ((raw ^ BigInt(value)) & ~BigInt(dontCare)) === 0n,
  );
  return (
    matches.find(({ dontCare }) => !dontCare) ??
    matches[0] ??
    entries.find(({ value }) => value === null)
  );
}

export function formatNumber(field: BitField, raw: bigint): string {
  if (isScaled(field)) return `${roundedValue(field, raw)} ${field.unit ?? ''}`.trimEnd();
  if (field.signed) return String(BigInt.asIntN(field.width, raw));
  return field.width > 8 ? formatBits(raw, field.width) : String(raw);
}

export function decodeField(
  field: BitField,
  registerValue: bigint | Bits,
  usage: 'read' | 'write' = 'read',
): DecodedBitField {
  const raw = rawOf(field, BigInt(registerValue));
  const enumeration = enumerationOf(field, raw, usage)?.name ?? null;
  return {
    name: field.name,
    lsb: field.lsb,
    width: field.width,
    raw: toBits(raw),
    value: realValue(field, raw),
    unit: field.unit ?? null,
    enumeration,
    text: enumeration ?? formatNumber(field, raw),
  };
}

/** A field that the map wrongly puts outside its register has no value, and is left out. */
export function decodeRegister(
  register: Register,
  value: bigint | Bits,
  usage: 'read' | 'write' = 'read',
): DecodedRegister {
  return {
    value: formatBits(value, register.size),
    fields: register.fields
      .filter(({ lsb }) => lsb < register.size)
      .sort((a, b) => b.lsb - a.lsb)
      .map((field) => decodeField(field, value, usage)),
    reserved: toBits(BigInt(value) & reservedMask(register)),
  };
}

/** The fields in which two values differ. */
export function changedFields(
  register: Register,
  before: bigint | Bits,
  after: bigint | Bits,
): BitField[] {
  const changed = BigInt(before) ^ BigInt(after);
  return fieldsOrWhole(register).filter((field) => changed & maskOf(field));
}

/** The register's value with one field replaced. It is not safe to write: use `composeWrite`. */
export function withField(registerValue: bigint, field: BitField, raw: bigint): bigint {
  return (registerValue & ~maskOf(field)) | ((raw << BigInt(field.lsb)) & maskOf(field));
}
