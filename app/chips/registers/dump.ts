import { hex } from '../../base/address.ts';

import { changedFields, decodeField, formatBits, type DecodedBitField } from './decode.ts';
import { toBits, type Bits } from './model.ts';
import type { RegisterEntry, RegisterIndex } from './register-index.ts';

export const DUMP_FORMAT = 'snout-register-dump';

/** Why a register has no value, and the words for it. */
export const OMISSIONS = {
  'write-only': 'write-only',
  'side-effect': 'not read: reading has a side effect',
  'other-page': 'not read: selecting its page is a write',
  'not-captured': 'not captured',
  failed: 'the read failed',
} as const;
export type Omission = keyof typeof OMISSIONS;

export interface DumpedRegister {
  /** Its path in the map. */
  name: string;
  address: string;
  value: Bits | null;
  omitted: Omission | null;
}

/** Registers at one moment, as plain JSON. */
export interface RegisterDump {
  format: typeof DUMP_FORMAT;
  map: string;
  /** The bus or the snapshot. */
  source: string;
  /** ISO 8601; null where it is unknown. */
  time: string | null;
  registers: DumpedRegister[];
}

export interface RegisterDifference {
  name: string;
  /** Null where that dump has no value for it. */
  before: Bits | null;
  after: Bits | null;
  changedBits: Bits | null;
  fields: { name: string; before: DecodedBitField; after: DecodedBitField }[];
}

export function dumped(
  { path, register }: RegisterEntry,
  outcome: bigint | Omission,
): DumpedRegister {
  const isValue = typeof outcome === 'bigint';
  return {
    name: path,
    address: hex(register.address, 2),
    value: isValue ? formatBits(outcome, register.size) : null,
    omitted: isValue ? null : outcome,
  };
}

/** What the map says that the registers hold after a reset. */
export function dumpResetValues(index: RegisterIndex): RegisterDump {
  const registers = index.entries.map((entry) => {
    const { resetValue } = entry.register;
    return dumped(entry, resetValue === null ? 'not-captured' : BigInt(resetValue));
  });
  return {
    format: DUMP_FORMAT,
    map: index.map.name,
    source: 'reset values',
    time: null,
    registers,
  };
}

/** The registers whose values differ, or that have a value in only one of the two. */
export function diffDumps(
  index: RegisterIndex,
  first: RegisterDump,
  second: RegisterDump,
): RegisterDifference[] {
  const [old, now] = [first, second].map(
    ({ registers }) => new Map(registers.map(({ name, value }) => [name, value])),
  );
  return [...new Set([...old!.keys(), ...now!.keys()])].flatMap((name): RegisterDifference[] => {
    const [before, after] = [old!.get(name) ?? null, now!.get(name) ?? null];
    if (before === null || after === null)
      return before === after ? [] : [{ name, before, after, changedBits: null, fields: [] }];
    const changed = BigInt(before) ^ BigInt(after);
    if (changed === 0n) return [];
    const register = index.get(name)?.register;
    const fields = (register?.fields.length ? changedFields(register, before, after) : []).map(
      (field) => ({
        name: field.name,
        before: decodeField(field, before),
        after: decodeField(field, after),
      }),
    );
    return [{ name, before, after, changedBits: toBits(changed), fields }];
  });
}
