import { concatBytes, toHex } from '../../base/bytes.ts';
import { DELIMITED, FieldReader } from '../../base/field-reader.ts';
import { groupBy } from '../../base/group.ts';
import { readRawProtobuf, type RawField } from './raw-protobuf.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { readScalar } from './scalars.ts';
import type { DataNode, DeclaredField, FieldType, MessageType } from './types.ts';
import {
  accepts,
  splitMessage,
  WIRE_TYPE_NAMES,
  wireTypeOf,
  type WireField,
} from './wire-fields.ts';

/** What lies beyond either limit is shown in hex. */
export const MAX_DATA_DEPTH = 32;
export const MAX_DATA_VALUES = 200_000;
/** A larger unknown field is shown in hex alone, with no guesses at what it holds. */
export const MAX_GUESSED_BYTES = 64 << 10;

export type Lookup = (number: number) => DeclaredField | undefined;

export function withNote(node: DataNode, note: string | undefined): DataNode {
  return note ? { ...node, note: node.note ? `${node.note} ${note}` : note } : node;
}

function typeText({ type, repeated, keyType }: DeclaredField): string {
  return keyType ? `map<${keyType}, ${type.name}>` : `${repeated ? 'repeated ' : ''}${type.name}`;
}

/**
 * Decodes fields by their declarations. Whatever does not fit them stays as a raw node, where
 * protobufjs would drop it or give up on the whole message.
 */
export class FieldDecoder {
  /** How many values did not fit. */
  rawCount = 0;
  private left = MAX_DATA_VALUES;

  constructor(private readonly detokenizer: Detokenizer) {}

  get isExhausted(): boolean {
    return this.left <= 0;
  }

  /** In the order of their numbers. */
  fields(wire: WireField[], lookup: Lookup, depth = 0): DataNode[] {
    const lastOfOneof = new Map<string | null | undefined, DeclaredField | undefined>();
    for (const { number } of wire) lastOfOneof.set(lookup(number)?.oneof, lookup(number));
    return [...groupBy(wire, ({ number }) => number)]
      .sort(([a], [b]) => a - b)
      .flatMap(([number, parts]) => {
        const field = lookup(number);
        if (!field) return this.raws(parts);
        const winner = field.oneof === null ? field : lastOfOneof.get(field.oneof)!;
        const note = winner === field ? undefined : `${winner.name} came later and replaces it.`;
        return this.field(field, parts, depth).map((node) => withNote(node, note));
      });
  }

  bytes(bytes: Uint8Array, note: string): DataNode {
    this.rawCount++;
    return { name: 'rest', number: null, kind: 'raw', type: 'bytes', value: toHex(bytes), note };
  }

  private raws(parts: WireField[]): DataNode[] {
    const shown = parts.slice(0, Math.max(0, this.left));
    const nodes = shown.map((part) => this.raw(part));
    return shown.length < parts.length
      ? [...nodes, this.beyondLimit(parts.slice(shown.length))]
      : nodes;
  }

  private beyondLimit(parts: WireField[]): DataNode {
    return this.bytes(concatBytes(parts.map(({ whole }) => whole)), 'This is beyond the limit.');
  }

  private raw({ number, wireType, value, whole, isCut }: WireField): DataNode {
    this.rawCount++;
    this.left--;
    const type = WIRE_TYPE_NAMES[wireType]!;
    const node: DataNode = { name: String(number), number, kind: 'raw', type, value: toHex(value) };
    if (isCut) return withNote(node, 'It is cut short.');
    if (whole.length > MAX_GUESSED_BYTES || this.isExhausted) return node;
    const [guess] = readRawProtobuf(whole, this.detokenizer).fields;
    return guess ? { ...this.guessed(guess, whole), value: node.value } : node;
  }

  private guessed(
    { number, wireType, readings, fields, offset, size }: RawField,
    whole: Uint8Array,
  ): DataNode {
    this.left--;
    const { value } = splitMessage(whole.subarray(offset, offset + size), 1).fields[0]!;
    const node: DataNode = {
      name: String(number),
      number,
      kind: 'raw',
      type: wireType,
      value: toHex(value),
    };
    node.readings = Object.fromEntries(
      Object.entries(readings).filter(([type]) => type !== 'bytes'),
    );
    // Short text reads as some message more often than not.
    if (fields && !('tokenized' in readings) && !('string' in readings && value[0]! >= 0x20))
      node.children = fields.map((field) => this.guessed(field, whole));
    return node;
  }

  private field(field: DeclaredField, parts: WireField[], depth: number): DataNode[] {
    const { name, type } = field;
    const named = (wrong: WireField[], note: string): DataNode[] =>
      this.raws(wrong).map((node) => withNote({ ...node, name }, note));
    if (type.kind === 'undefined') return named(parts, `Its type ${type.name} is not defined.`);
    if (this.isExhausted) return [{ ...this.beyondLimit(parts), name }];

    // The beginning of a message is worth decoding; that of any other value could mislead.
    const isUsable = ({ wireType, isCut }: WireField): boolean =>
      accepts(field, wireType) && (!isCut || (type.kind === 'message' && !field.keyType));
    const usable = parts.filter(isUsable);
    const wrong = named(
      parts.filter((part) => !isUsable(part)),
      `It is declared as ${typeText(field)}.`,
    );
    if (usable.length === 0) return wrong;
    const head = { name, number: parts[0]!.number };
    if (!field.repeated && !field.keyType)
      return [{ ...head, ...this.single(field, usable, depth) }, ...wrong];
    const children = this.items(field, usable, depth);
    const kind = field.keyType ? 'map' : 'list';
    return [{ ...head, kind, type: typeText(field), value: null, children }, ...wrong];
  }

  /** Parts of a message add up; of other values the last counts. */
  private single(
    { type, tokenized }: DeclaredField,
    parts: WireField[],
    depth: number,
  ): Omit<DataNode, 'name' | 'number'> {
    this.left--;
    if (type.kind === 'message') return this.message(type, parts, depth + 1);
    const read = (bytes?: Uint8Array): ReturnType<typeof readScalar> =>
      readScalar(type, bytes ?? new Uint8Array(), tokenized, this.detokenizer);
    const node = { kind: 'value' as const, type: type.name, ...read(parts.at(-1)?.value) };
    if (parts.length < 2) return node;
    const earlier = parts.slice(0, -1).map(({ value }) => read(value).value);
    return {
      ...node,
      note: `${node.note ?? ''} It was written before as ${earlier.join(', ')}.`.trim(),
    };
  }

  private message(
    type: MessageType,
    parts: WireField[],
    depth: number,
  ): Omit<DataNode, 'name' | 'number'> {
    const limit = depth > MAX_DATA_DEPTH ? 0 : this.left;
    const split = parts.map(({ value }) => splitMessage(value, limit));
    const rests = split
      .filter(({ rest }) => rest.length > 0)
      .map(({ fields, rest }) =>
        this.bytes(
          rest,
          fields.length >= limit ? 'This is beyond the limit.' : 'These bytes are no field.',
        ),
      );
    const fields = this.fields(
      split.flatMap(({ fields }) => fields),
      (number) => type.fields.get(number),
      depth,
    );
    const node = {
      kind: 'message' as const,
      type: type.name,
      value: null,
      children: [...fields, ...rests],
    };
    return parts.some(({ isCut }) => isCut) ? { ...node, note: 'It is cut short.' } : node;
  }

  private items(field: DeclaredField, parts: WireField[], depth: number): DataNode[] {
    const items: DataNode[] = [];
    const add = (part: WireField): void =>
      void items.push({
        name: String(items.length),
        number: null,
        ...this.single(field, [part], depth),
      });
    for (const [index, part] of parts.entries()) {
      if (this.isExhausted) return [...items, this.beyondLimit(parts.slice(index))];
      if (field.keyType) items.push(this.entry(field, part, depth));
      else if (part.wireType === DELIMITED && wireTypeOf(field.type) !== DELIMITED) {
        const rest = this.unpack(field.type, part.value, (value) => add({ ...part, value }));
        const note = this.isExhausted
          ? 'This is beyond the limit.'
          : `This is no whole ${field.type.name}.`;
        if (rest.length > 0) items.push(this.bytes(rest, note));
      } else add(part);
    }
    return items;
  }

  /** Gives the bytes that are left over. */
  private unpack(
    type: FieldType,
    bytes: Uint8Array,
    take: (value: Uint8Array) => void,
  ): Uint8Array {
    const reader = new FieldReader();
    reader.open(bytes);
    let at = 0;
    for (; at < bytes.length && !this.isExhausted && reader.value(wireTypeOf(type)); at = reader.at)
      take(bytes.subarray(at, reader.at));
    return bytes.subarray(at);
  }

  /** An entry is a message of a key and a value, either of which is left out when it is the default. */
  private entry(map: DeclaredField, part: WireField, depth: number): DataNode {
    const plain = { repeated: false, keyType: null, oneof: null };
    const key: DeclaredField = {
      ...plain,
      name: 'key',
      type: { kind: 'scalar', name: map.keyType! },
      tokenized: false,
    };
    const value: DeclaredField = { ...map, ...plain, name: 'value' };
    const declared = new Map([
      [1, key],
      [2, value],
    ]);
    const { fields, rest } = splitMessage(part.value, MAX_DATA_VALUES);
    const isSound = ({ number, wireType, isCut }: WireField): boolean =>
      !isCut && declared.has(number) && accepts(declared.get(number)!, wireType);
    if (rest.length > 0 || !fields.every(isSound)) {
      const type: MessageType = { kind: 'message', name: 'entry', fields: declared };
      return { name: '(odd entry)', number: null, ...this.message(type, [part], depth + 1) };
    }
    const numbered = (wanted: number): WireField[] =>
      fields.filter(({ number }) => number === wanted);
    const name = String(this.single(key, numbered(1), depth).value);
    return { name, number: null, ...this.single(value, numbered(2), depth) };
  }
}
