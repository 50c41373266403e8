import { hex } from '../../../../../app/base/address.ts';
import { alignColumns } from '../../../../../app/base/text.ts';
import {
  decodeRegister,
  formatBits,
  formatRange,
  type DecodedBitField,
} from '../../../../../app/chips/registers/decode.ts';
import {
  OMISSIONS,
  type RegisterDifference,
  type DumpedRegister,
} from '../../../../../app/chips/registers/dump.ts';
import type { BitField, Register } from '../../../../../app/chips/registers/model.ts';
import type {
  RegisterEntry,
  RegisterIndex,
} from '../../../../../app/chips/registers/register-index.ts';
import type { WritePlan } from '../../../../../app/chips/session/write-plan.ts';

export interface ShownRegister extends DumpedRegister {
  fields: DecodedBitField[];
  /** The bits that are set and belong to no field. */
  reserved: string | null;
}

const indent = (lines: string[], by = '  '): string[] => lines.map((line) => by + line);

export function withFields(index: RegisterIndex, register: DumpedRegister): ShownRegister {
  const decoded =
    register.value === null
      ? undefined
      : decodeRegister(index.get(register.name)!.register, register.value);
  return { ...register, fields: decoded?.fields ?? [], reserved: decoded?.reserved ?? null };
}

export function valueLines({ name, value, omitted, fields, reserved }: ShownRegister): string[] {
  const rows = fields.map((field) => {
    const isPlain = field.enumeration === null && Number(field.text) === Number(field.raw);
    return [`[${formatRange(field)}]`, field.name, field.text, isPlain ? '' : `(${field.raw})`];
  });
  if (Number(reserved) !== 0) rows.push(['', 'reserved bits', reserved!, '']);
  return [
    value === null ? `${name}: ${OMISSIONS[omitted!]}` : `${name} = ${value}`,
    ...indent(alignColumns(rows)),
  ];
}

function rulesOf({ access, readAction, modifiedWriteValues }: Register | BitField): string {
  return [
    access,
    readAction && `on read: ${readAction}`,
    modifiedWriteValues && `on write: ${modifiedWriteValues}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function meaningOf({ signed, scale, offset, unit, description }: BitField): string {
  const quantity = [signed && 'signed', scale && `× ${scale}`, offset && `+ ${offset}`, unit]
    .filter(Boolean)
    .join(' ');
  return [quantity, description].filter(Boolean).join('; ');
}

export function mapLines({ path, register }: RegisterEntry): string[] {
  const { address, page, size, resetValue, description } = register;
  const facts = [
    `${path} at ${hex(address, 2)}${page === undefined ? '' : ` on page ${page}`}`,
    `${size} bits`,
    rulesOf(register),
    resetValue && `reset ${formatBits(resetValue, size)}`,
  ];
  const fields = register.fields.toSorted((a, b) => b.lsb - a.lsb);
  const rows = alignColumns(
    fields.map((field) => [
      `[${formatRange(field)}]`,
      field.name,
      rulesOf(field),
      meaningOf(field),
    ]),
  );
  return [
    facts.filter(Boolean).join(', '),
    ...indent(description ? [description] : []),
    ...rows.flatMap((row, i) => {
      const names = fields[i]!.enumerations?.map(({ name, value }) => `${value ?? 'else'} ${name}`);
      return [`  ${row}`, ...indent(names ? [names.join(', ')] : [], '        ')];
    }),
  ];
}

export function planLines({ register, before, value, steps }: WritePlan, size: number): string[] {
  const from = before === null ? '' : `${formatBits(before, size)} -> `;
  return [
    `${register}: ${from}${formatBits(value, size)}`,
    ...indent(alignColumns(steps.map(({ purpose, text }) => [purpose, text]))),
  ];
}

export function differenceLines({ name, before, after, fields }: RegisterDifference): string[] {
  return [
    `${name}: ${before ?? 'no value'} -> ${after ?? 'no value'}`,
    ...indent(
      alignColumns(
        fields.map((field) => [field.name, `${field.before.text} -> ${field.after.text}`]),
      ),
    ),
  ];
}
