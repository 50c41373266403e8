import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { fixture, readBytes, root } from './paths.ts';

const types = protobuf.loadSync(join(root, 'resources/protos/snapshot.proto'));

/** Encodes with protobufjs's own encoder. A string given for a `bytes` field is taken as text. */
export function encodeMessage(typeName, object) {
  const type = types.lookupType(typeName);
  return new Uint8Array(type.encode(type.fromObject(withTextAsBytes(type, object))).finish());
}

function withTextAsBytes(type, object) {
  const convert = (field, value) => {
    if (field.resolve().resolvedType) return withTextAsBytes(field.resolvedType, value);
    if (typeof value === 'bigint') return String(value);
    return field.type === 'bytes' && typeof value === 'string' ? Buffer.from(value) : value;
  };
  const entries = Object.entries(object).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.map(([name, value]) => {
      const field = type.fields[name];
      return [
        name,
        field.repeated ? value.map((item) => convert(field, item)) : convert(field, value),
      ];
    }),
  );
}

/** `cpuState` is bytes: make it with `encodeMessage('CortexMState', …)` or `'RiscvState'`. */
export const encodeSnapshot = (object) => encodeMessage('Snapshot', object);

export function decodeMessage(typeName, bytes) {
  const type = types.lookupType(typeName);
  return type.toObject(type.decode(bytes), { longs: Number });
}

export const decodeSnapshot = (bytes) => decodeMessage('Snapshot', bytes);

export const corpusElf = (name) => fixture('crashes/elf', name);

export function corpusCase(name) {
  const path = fixture('crashes', name, 'snapshot.bin');
  const expected = JSON.parse(readFileSync(fixture('crashes', name, 'expected.json'), 'utf8'));
  return { name, path, bytes: readBytes(path), expected, elfs: expected.elfs.map(corpusElf) };
}

export const corpusCases = () =>
  readdirSync(fixture('crashes'))
    .filter((name) => name !== 'elf')
    .map(corpusCase);

/** A corpus snapshot after `change` has altered its decoded form. */
export function altered(name, change) {
  const snapshot = decodeSnapshot(corpusCase(name).bytes);
  change(snapshot);
  return encodeSnapshot(snapshot);
}
