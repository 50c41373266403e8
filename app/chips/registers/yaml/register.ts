import type { z } from 'zod';
import { toBits, type Access, type Enumeration, type BitField, type Register } from '../model.ts';
import { isMapping, type YamlPath } from '../../../base/yaml/document.ts';
import { compact, type CheckedEntry, type EntryReader } from './entry.ts';
import { toWhole } from '../../../base/yaml/scalars.ts';
import { fieldSchema, NAME, registerSchema, RULES, SCALING } from './schema.ts';

/** The one field of a register that is scaled or enumerated as a whole. */
const WHOLE_FIELD = 'VALUE';
const MEANING = [...Object.keys(SCALING), 'values'];

type Meaning = Pick<z.infer<typeof fieldSchema>, keyof typeof SCALING | 'values'>;

function hidesRules({ invalidKeys, hasUnknownKey }: CheckedEntry<unknown>): boolean {
  return hasUnknownKey || [...Object.keys(RULES), 'fields'].some((key) => invalidKeys.has(key));
}

/** For a register whose rules could not be read. It is never written, and is read only on purpose. */
export function restrictAccess(register: Register): Register {
  const fields = register.fields.map((field): BitField => ({ ...field, access: 'read-only' }));
  return { ...register, access: 'read-only', readAction: 'modify', fields };
}

class RegisterReader {
  hasUnknownRules = false;

  constructor(
    private readonly reader: EntryReader,
    private readonly name: string,
  ) {}

  field(name: string, value: unknown, at: YamlPath, size: number, access: Access): BitField[] {
    const label = `${this.name}.${name}`;
    const given = isMapping(value) ? value : { bits: value };
    const entry = this.reader.read(fieldSchema, given, at, label);
    const { data } = entry;
    let problem: string | undefined;
    if (!NAME.test(name)) problem = 'A name is letters, digits and underscores.';
    else if (data && data.bits.lsb + data.bits.width > size)
      problem = `It does not fit in the register's ${size} bits.`;
    if (problem) this.reader.report(at, `${label}: ${problem}`);
    if (problem || !data || hidesRules(entry)) this.hasUnknownRules = true;
    if (problem || !data) return [];
    const field: BitField = {
      name,
      description: data.description,
      ...data.bits,
      access: data.access ?? access,
      readAction: data.onRead,
      modifiedWriteValues: data.onWrite,
      ...this.meaning(entry, data.bits.width, at, label),
    };
    return [compact(field)];
  }

  meaning(
    entry: CheckedEntry<Meaning>,
    width: number,
    at: YamlPath,
    label: string,
  ): Partial<BitField> {
    const { signed, scale, offset, unit, values = {} } = entry.data!;
    const enumerations: Enumeration[] = [];
    const seen = new Set<bigint>();
    for (const [key, named] of Object.entries(values)) {
      const number = toWhole(key);
      const bits = BigInt.asUintN(width, number);
      const fits = number === bits || (signed && number === BigInt.asIntN(width, bits));
      const problem = fits ? seen.has(bits) && 'is named twice' : `does not fit in ${width} bits`;
      if (problem)
        this.reader.report([...at, 'values', key], `${label}: The value ${key} ${problem}.`);
      else {
        seen.add(bits);
        const texts = typeof named === 'string' ? { name: named } : named;
        enumerations.push({ ...texts, value: toBits(bits) });
      }
    }
    // Raw bits are better than a wrong quantity.
    const isScaled =
      !entry.hasUnknownKey && !Object.keys(SCALING).some((k) => entry.invalidKeys.has(k));
    return {
      enumerations: enumerations.length > 0 ? enumerations : undefined,
      ...(isScaled && { signed: signed || undefined, scale, offset, unit }),
    };
  }

  /** Of two fields that share a bit, one has the wrong bits, and so its rules are misplaced. */
  checkOverlaps(fields: BitField[], at: YamlPath): void {
    const owners = new Map<string, BitField>();
    for (const field of fields) {
      const ways = ['read-only', 'write-only'].filter((opposite) => opposite !== field.access);
      const uses = ways.flatMap((way) =>
        Array.from({ length: field.width }, (_, i) => `${way} ${field.lsb + i}`),
      );
      const other = uses.map((use) => owners.get(use)).find(Boolean);
      for (const use of uses) owners.set(use, field);
      if (!other) continue;
      const message = `${this.name}.${field.name}: It shares bits with ${other.name}.`;
      this.reader.report([...at, field.name], message);
      this.hasUnknownRules = true;
    }
  }
}

/** Returns undefined if the register's address, size or byte order could not be read. */
export function readRegister(
  reader: EntryReader,
  name: string,
  value: unknown,
  at: YamlPath,
  dataBits: number,
): { register: Register; hasUnknownRules: boolean } | undefined {
  const given = typeof value === 'string' ? { address: value } : value;
  const entry = reader.read(registerSchema, given, at, name);
  const { data, invalidKeys } = entry;
  if (!data || invalidKeys.has('size') || invalidKeys.has('byteOrder')) return undefined;

  const { size = dataBits, access = 'read-write' } = data;
  const parts = new RegisterReader(reader, name);
  const listed = isMapping(given) && isMapping(given['fields']) ? given['fields'] : {};
  const fields = reader.document
    .keysOf(listed)
    .flatMap((key) => parts.field(key, listed[key], [...at, 'fields', key], size, access));
  parts.checkOverlaps(fields, [...at, 'fields']);

  const meaningKey = MEANING.find((key) => key in data);
  if (meaningKey && data.fields)
    reader.report([...at, meaningKey], `${name}: "${meaningKey}" belongs on one of its fields.`);
  else if (meaningKey) {
    const meaning = parts.meaning(entry, size, at, name);
    fields.push(compact({ name: WHOLE_FIELD, lsb: 0, width: size, access, ...meaning }));
  }

  const isResetTooWide = data.reset !== undefined && data.reset >> BigInt(size) > 0n;
  if (isResetTooWide)
    reader.report([...at, 'reset'], `${name}: The reset value does not fit in ${size} bits.`);
  const register: Register = {
    name,
    description: data.description,
    address: data.address,
    size,
    access,
    resetValue: data.reset === undefined || isResetTooWide ? null : toBits(data.reset),
    readAction: data.onRead,
    modifiedWriteValues: data.onWrite,
    byteOrder: data.byteOrder,
    fields,
  };
  return {
    register: compact(register),
    hasUnknownRules: parts.hasUnknownRules || hidesRules(entry),
  };
}
