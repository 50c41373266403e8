// Works out the value to write, so that an edit changes some bits of a register and no others.
// Each bit is edited, neutral or kept. A neutral bit acts when it is written, as a write-1-to-clear
// flag does, and gets the value that does nothing. A kept bit comes from a read just before, or else
// from the last known value, or else from the reset value. If a kept field is unknown, the edit fails.
import { SnoutError } from '../../base/error.ts';
import { formatRange, withField } from './decode.ts';
import type { Bits, BitField, Register, WriteAction } from './model.ts';
import { checkConstraint, parseFieldValue, parseRegisterValue } from './parse-value.ts';
import { findField } from './register-index.ts';
import {
  allowsWrite,
  fieldsOrWhole,
  isReadable,
  isWritable,
  maskOf,
  ones,
  reservedMask,
  unionOf,
  unreadableMask,
  writeActionOf,
} from './rules.ts';

/** Values are as typed: see `parseFieldValue`. */
export type TypedEdit =
  /** The whole register, sent as it is. */
  | { value: string }
  | { fields: Record<string, string> }
  /** The bits of `mask` take those of `bits`. */
  | { mask: Bits; bits: Bits };

export interface BitChange {
  mask: bigint;
  bits: bigint;
}

/** What is known of the register before the write. */
export interface KnownValues {
  /** Read just now. */
  read?: bigint | undefined;
  /** Last written, or read on purpose. */
  remembered?: bigint | undefined;
}

export interface ComposedWrite {
  value: bigint;
  /** The bits that were given the value that does nothing. */
  neutral: bigint;
  /** Where the bits that are kept come from; `none` if none are. */
  basis: 'read' | 'remembered' | 'reset' | 'none';
  warnings: string[];
}

const namesOf = (fields: BitField[]): string => fields.map(({ name }) => name).join(', ');

export function parseEdit(register: Register, edit: TypedEdit): BitChange {
  const refuse = (name: string): never => {
    throw new SnoutError('FAILED_PRECONDITION', `${name} is read-only, so nothing was written.`);
  };
  if (!isWritable(register)) refuse(register.name);
  if ('value' in edit)
    return { mask: ones(register.size), bits: parseRegisterValue(register, edit.value) };
  const change = { mask: 0n, bits: 0n };
  if ('mask' in edit) {
    change.mask = parseRegisterValue(register, edit.mask);
    change.bits = parseRegisterValue(register, edit.bits) & change.mask;
    const writable = unionOf(register.fields.filter(({ access }) => allowsWrite(access)));
    const fixed = register.fields.find((field) => maskOf(field) & change.mask & ~writable);
    if (fixed) refuse(`${register.name}.${fixed.name}`);
  } else {
    for (const [name, text] of Object.entries(edit.fields)) {
      const field = findField(register, name);
      if (!allowsWrite(field.access)) refuse(`${register.name}.${field.name}`);
      if (maskOf(field) > ones(register.size))
        throw new SnoutError(
          'INVALID_ARGUMENT',
          `The map puts ${field.name} at bits ${formatRange(field)}, outside ${register.name}.`,
        );
      if (change.mask & maskOf(field))
        throw new SnoutError('INVALID_ARGUMENT', `The bits of ${field.name} are given twice.`);
      const raw = parseFieldValue(field, text);
      checkConstraint(field, raw);
      change.mask |= maskOf(field);
      change.bits = withField(change.bits, field, raw);
    }
  }
  if (change.mask === 0n) throw new SnoutError('INVALID_ARGUMENT', 'Name a field to write.');
  return change;
}

/** The bits that act when written, split by whether 0 or 1 is the value that does nothing. */
function neutralBits(register: Register): { zeros: bigint; ones: bigint } {
  const neutral = { zeros: 0n, ones: 0n };
  const add = (action: WriteAction, mask: bigint): void => {
    if (action !== 'modify') neutral[action.startsWith('zero') ? 'ones' : 'zeros'] |= mask;
  };
  for (const field of fieldsOrWhole(register)) add(writeActionOf(register, field), maskOf(field));
  add(writeActionOf(register), reservedMask(register));
  return neutral;
}

/** The bits that must be written as they are now. With none, there is no need to read first. */
export function keptMask(register: Register, { mask }: BitChange): bigint {
  const neutral = neutralBits(register);
  const writable = unionOf(fieldsOrWhole(register).filter(({ access }) => allowsWrite(access)));
  return (
    (writable | reservedMask(register)) &
    ones(register.size) &
    ~(mask | neutral.zeros | neutral.ones)
  );
}

export function composeWrite(
  register: Register,
  change: BitChange,
  { read, remembered }: KnownValues,
): ComposedWrite {
  const { name, size, resetValue, resetMask } = register;
  const fields = fieldsOrWhole(register);
  const within = (mask: bigint): BitField[] => fields.filter((field) => maskOf(field) & mask);
  const kept = keptMask(register, change);
  const reset = BigInt(resetValue ?? 0);
  const warnings: string[] = [];
  let base = read ?? remembered ?? reset;
  const basis =
    kept === 0n
      ? 'none'
      : read !== undefined
        ? 'read'
        : remembered !== undefined
          ? 'remembered'
          : 'reset';

  const why = isReadable(register) ? `Reading ${name} has a side effect` : `${name} is write-only`;
  if (basis === 'remembered')
    warnings.push(`${why}, so its other bits are as last seen or written.`);
  if (basis === 'reset') {
    const unknown = kept & ~(resetValue === null ? 0n : BigInt(resetMask ?? ones(size)));
    if (within(unknown).length > 0) {
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${why}, and the map has no reset value for ${namesOf(within(unknown))}. Give that too, or write the whole register.`,
      );
    }
    base &= ~unknown;
    warnings.push(
      `${why}, so its other bits are taken to be ${unknown ? '0' : 'as after a reset'}.`,
    );
  }
  if (isReadable(register)) {
    for (const field of within(kept & unreadableMask(register))) {
      // Reading such a field gives no real value. A single bit is a command, so it is not repeated.
      const known = field.width > 1 ? remembered : undefined;
      base = (base & ~maskOf(field)) | ((known ?? reset) & maskOf(field));
      warnings.push(
        `${field.name} cannot be read, so it is written as ${known === undefined ? 'after a reset' : 'last time'}.`,
      );
    }
  }

  for (const field of fields) {
    const action = writeActionOf(register, field);
    if ((action === 'clear' || action === 'set') && !(maskOf(field) & change.mask))
      warnings.push(`Any write to ${name} ${action}s ${field.name}.`);
  }
  const once = fields.filter(({ access }) => access.endsWith('Once'));
  if (once.length > 0) warnings.push(`${namesOf(once)} can be written only once after a reset.`);

  const neutral = neutralBits(register);
  const others = ones(size) & ~change.mask;
  return {
    value: (((base & ~neutral.zeros) | neutral.ones) & others) | change.bits,
    neutral: (neutral.zeros | neutral.ones) & others,
    basis,
    warnings,
  };
}
