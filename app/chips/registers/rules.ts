// What a map allows to be done to one register.
import type { Access, ByteOrder, BitField, Register, WriteAction } from './model.ts';

export const ones = (count: number): bigint => (1n << BigInt(count)) - 1n;

export function maskOf({ lsb, width }: Pick<BitField, 'lsb' | 'width'>): bigint {
  return ones(width) << BigInt(lsb);
}

/** The bits of all these fields. */
export function unionOf(fields: BitField[]): bigint {
  return fields.reduce((mask, field) => mask | maskOf(field), 0n);
}

export const byteCount = ({ size }: Register): number => (size + 7) >> 3;

export const allowsRead = (access: Access): boolean =>
  access !== 'write-only' && access !== 'writeOnce';

export const allowsWrite = (access: Access): boolean => access !== 'read-only';

export function isReadable({ access, fields }: Register): boolean {
  return (
    allowsRead(access) && (fields.length === 0 || fields.some((field) => allowsRead(field.access)))
  );
}

export function isWritable(register: Register): boolean {
  return fieldsOrWhole(register).some((field) => allowsWrite(field.access));
}

/** This looks only at the register itself. `RegisterIndex` also checks others at its address. */
export function hasReadAction({ readAction, fields }: Register): boolean {
  return readAction !== undefined || fields.some((field) => field.readAction !== undefined);
}

/** A register that declares no fields is one field. */
export function fieldsOrWhole({ name, size, access, fields }: Register): BitField[] {
  return fields.length > 0 ? fields : [{ name, lsb: 0, width: size, access }];
}

/** The bits that belong to no field. */
export function reservedMask(register: Register): bigint {
  return ones(register.size) & ~unionOf(fieldsOrWhole(register));
}

/** The bits whose value a read does not give. */
export function unreadableMask({ fields }: Register): bigint {
  return unionOf(fields) & ~unionOf(fields.filter(({ access }) => allowsRead(access)));
}

export function writeActionOf(register: Register, field?: BitField): WriteAction {
  return field?.modifiedWriteValues ?? register.modifiedWriteValues ?? 'modify';
}

/** The fields that give back what was written to them. */
export function storageFields(register: Register): BitField[] {
  return fieldsOrWhole(register).filter(
    (field) =>
      allowsRead(field.access) &&
      allowsWrite(field.access) &&
      writeActionOf(register, field) === 'modify',
  );
}

/** What a register holds once `value` has been read from it, as far as the map tells. */
export function afterRead(register: Register, value: bigint): bigint {
  for (const field of fieldsOrWhole(register)) {
    const action = field.readAction ?? register.readAction;
    if (action === 'clear') value &= ~maskOf(field);
    else if (action === 'set') value |= maskOf(field);
  }
  return value & ones(register.size);
}

export function valueFromBytes(
  bytes: Uint8Array,
  start: number,
  count: number,
  order: ByteOrder,
): bigint {
  // Most registers fit a number, in which this is much cheaper.
  if (count <= 6) {
    let small = 0;
    for (let i = 0; i < count; i++)
      small = small * 256 + bytes[start + (order === 'big' ? i : count - 1 - i)]!;
    return BigInt(small);
  }
  let value = 0n;
  for (let i = 0; i < count; i++)
    value = (value << 8n) | BigInt(bytes[start + (order === 'big' ? i : count - 1 - i)]!);
  return value;
}

export function valueToBytes(value: bigint, count: number, order: ByteOrder): Uint8Array {
  const bytes = Uint8Array.from({ length: count }, (_, i) =>
    Number((value >> BigInt(8 * i)) & 0xffn),
  );
  return order === 'big' ? bytes.reverse() : bytes;
}
