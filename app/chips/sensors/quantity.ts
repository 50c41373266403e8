import { z } from 'zod';
import { SnoutError } from '../../base/error.ts';
import { rawOf } from '../registers/decode.ts';
import type { BitField } from '../registers/model.ts';
import type { RegisterIndex } from '../registers/register-index.ts';
import { roundToStep } from '../registers/resolution.ts';
import { allowsRead, fieldsOrWhole, ones } from '../registers/rules.ts';
import { realNumber, scaleNumber, toWhole, wholeKey } from '../../base/yaml/scalars.ts';
import { SCALING } from '../registers/yaml/schema.ts';
import { conversion } from './units.ts';

export const MAX_PARTS = 8;
/** Hides the rounding of a conversion, and keeps every bit of a 32-bit reading. */
const DIGITS = 12;
/** A table's value has no step, and is shown with this many digits. */
const TABLE_DIGITS = 6;
/** How near a typed value must be to one of a table's, so that 39.2 selects 39.2266. */
const CHOICE_TOLERANCE = 0.01;

const table = z.record(wholeKey, realNumber).transform((values) => {
  return new Map(Object.entries(values).map(([raw, value]) => [toWhole(raw), value]));
});

const fullSource = z.strictObject({
  field: z.union(
    [z.string(), z.array(z.string()).min(1).max(MAX_PARTS, `must be ${MAX_PARTS} at most`)],
    'must be a field, or a list of them',
  ),
  ...SCALING,
  scale: z.union([scaleNumber, z.strictObject({ by: z.string(), values: table })]).optional(),
  values: table.optional(),
});

export const sourceSchema = z.union([z.string(), fullSource], 'must name a field');
export type QuantitySource = z.infer<typeof sourceSchema>;

export interface QuantityPart {
  /** Its register's path in the map. */
  register: string;
  field: BitField;
}

/** Values of registers, by path. */
export type RegisterValues = ReadonlyMap<string, bigint>;

/** A field, or a register: its only field if it has one, else all its bits. */
export function findPart(index: RegisterIndex, name: string): QuantityPart {
  const { entry, field } = index.findTarget(name);
  const { fields } = entry.register;
  const [whole] = fieldsOrWhole({ ...entry.register, fields: fields.length === 1 ? fields : [] });
  return { register: entry.path, field: field ?? whole! };
}

/** Undefined if it was not read, or cannot be. */
export function rawIn(
  { register, field }: QuantityPart,
  registers: RegisterValues,
): bigint | undefined {
  const value = registers.get(register);
  return value === undefined || !allowsRead(field.access) ? undefined : rawOf(field, value);
}

/** A number in a sensor's unit, made from one or more fields. */
export class Quantity {
  /** The most significant first. */
  readonly parts: QuantityPart[];
  /** The field that selects the scale, as a range setting does. */
  readonly selector: QuantityPart | undefined;
  private readonly width: number;
  private readonly signed: boolean;
  private readonly scale: number | Map<bigint, number>;
  private readonly offset: number;
  private readonly values: Map<bigint, number> | undefined;
  private readonly toUnit: { factor: number; offset: number };

  constructor(index: RegisterIndex, source: QuantitySource, unit: string) {
    const given = typeof source === 'string' ? { field: source } : source;
    this.parts = [given.field].flat().map((name) => findPart(index, name));
    const first = this.parts[0]!.field;
    // The scale of one part says nothing about the whole.
    const own: Partial<BitField> = this.parts.length === 1 && !given.values ? first : {};
    const scale = given.scale ?? own.scale ?? 1;
    this.width = this.parts.reduce((sum, { field }) => sum + field.width, 0);
    this.signed = given.signed ?? first.signed ?? false;
    this.scale = typeof scale === 'number' ? scale : scale.values;
    this.selector = typeof scale === 'number' ? undefined : findPart(index, scale.by);
    this.offset = given.offset ?? own.offset ?? 0;
    this.values = given.values;

    const isScaled = given.scale !== undefined || own.scale !== undefined || given.values;
    const from = given.unit ?? own.unit ?? (isScaled || !unit ? unit : undefined);
    const toUnit = from === undefined ? undefined : conversion(from, unit);
    if (!toUnit)
      throw new SnoutError(
        'INVALID_ARGUMENT',
        from === undefined
          ? `${String(given.field)} is a bare number. Give the "scale" or "unit" that makes it ${unit}.`
          : `${String(given.field)} is in ${from}, which cannot be turned into ${unit}. Give its "scale" and "unit".`,
      );
    this.toUnit = toUnit;
  }

  /** The paths of the registers that it is computed from. */
  get registers(): string[] {
    return [...this.parts, this.selector].flatMap((part) => part?.register ?? []);
  }

  /** The values that it can have, where a table lists them. */
  get choices(): number[] | null {
    return this.values ? [...this.values.values()].map((value) => this.convert(value)) : null;
  }

  /** Null if a register is missing, or a table lacks the value that it holds. */
  valueIn(registers: RegisterValues): number | null {
    let raw = 0n;
    for (const part of this.parts) {
      const bits = rawIn(part, registers);
      if (bits === undefined) return null;
      raw = (raw << BigInt(part.field.width)) | bits;
    }
    if (this.signed) raw = BigInt.asIntN(this.width, raw);
    const value = this.values
      ? (this.values.get(raw) ?? NaN)
      : Number(raw) * this.scaleIn(registers) + this.offset;
    return Number.isFinite(value) ? this.convert(value) : null;
  }

  /** `value` with only the decimals that one step supports, at the present scale. */
  round(value: number, registers: RegisterValues): number {
    if (this.values) return Number(value.toPrecision(TABLE_DIGITS));
    const step = this.scaleIn(registers) * this.toUnit.factor;
    return roundToStep(value, step, this.convert(this.offset));
  }

  /** The bits that stand for `value`, to the nearest step. `label` names it in errors. */
  bitsFor(value: number, registers: RegisterValues, label: string): bigint {
    const outOfRange = (allowed: string): SnoutError =>
      new SnoutError('OUT_OF_RANGE', `${label} can be ${allowed}, not ${value}.`);
    if (this.values) {
      const [nearest] = [...this.values]
        .map(([raw, one]) => ({ raw, miss: Math.abs(this.convert(one) - value) }))
        .sort((a, b) => a.miss - b.miss);
      if (nearest && Number.isFinite(value) && nearest.miss <= Math.abs(value) * CHOICE_TOLERANCE)
        return BigInt.asUintN(this.width, nearest.raw);
      throw outOfRange(this.choices!.map((one) => Number(one.toPrecision(4))).join(', '));
    }
    const scale = this.scaleIn(registers);
    if (!scale)
      throw new SnoutError('FAILED_PRECONDITION', `The present scale of ${label} is not known.`);
    const inField = (value - this.toUnit.offset) / this.toUnit.factor;
    const steps = Math.round((inField - this.offset) / scale);
    const most = Number(ones(this.signed ? this.width - 1 : this.width));
    const least = this.signed ? -most - 1 : 0;
    if (steps >= least && steps <= most) return BigInt.asUintN(this.width, BigInt(steps));
    const ends = [least, most].map((end) =>
      this.round(this.convert(end * scale + this.offset), registers),
    );
    throw outOfRange(ends.sort((a, b) => a - b).join(' to '));
  }

  private scaleIn(registers: RegisterValues): number {
    if (typeof this.scale === 'number') return this.scale;
    const selected = rawIn(this.selector!, registers);
    return selected === undefined ? NaN : (this.scale.get(selected) ?? NaN);
  }

  private convert(value: number): number {
    return Number((value * this.toUnit.factor + this.toUnit.offset).toPrecision(DIGITS));
  }
}
