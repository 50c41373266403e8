import protobuf from 'protobufjs/minimal.js';
import { MessageDecoder } from '../../crash/formats/pigweed/message-decoder.ts';
import type {
  SchemaFieldType,
  Message,
  MessageSchema,
} from '../../crash/formats/pigweed/schema.ts';

function writeValue(
  writer: protobuf.Writer,
  number: number,
  type: SchemaFieldType,
  value: unknown,
): void {
  const key = (wireType: number): protobuf.Writer => writer.uint32(number * 8 + wireType);
  if (typeof type === 'function') {
    key(2).bytes(encodeMessage(type(), value as Message<MessageSchema>));
  } else if (type === 'uint64' || type === 'int64' || type === 'address') {
    const bits = BigInt.asUintN(64, BigInt(value as number | bigint));
    key(0).uint64({ low: Number(bits & 0xffffffffn), high: Number(bits >> 32n), unsigned: true });
  } else if (type === 'string') key(2).string(value as string);
  else if (type === 'bytes' || type === 'memory') key(2).bytes(value as Uint8Array);
  else if (type === 'bool') key(0).bool(value as boolean);
  else key({ uint32: 0, int32: 0, double: 1, fixed32: 5, float: 5 }[type])[type](value as number);
}

/** Writes every field that is defined, even as 0. */
export function encodeMessage<S extends MessageSchema>(schema: S, message: Message<S>): Uint8Array {
  const writer = new protobuf.Writer();
  for (const [number, [name, type, repeated]] of Object.entries(schema)) {
    const value = (message as Record<string, unknown>)[name];
    if (value === undefined) continue;
    for (const item of repeated ? (value as unknown[]) : [value]) {
      writeValue(writer, Number(number), type, item);
    }
  }
  return new Uint8Array(writer.finish());
}

/** Null if any of it is damaged. */
export function decodeMessage<S extends MessageSchema>(
  schema: S,
  bytes: Uint8Array,
): Message<S> | null {
  const decoder = new MessageDecoder(bytes);
  const message = decoder.decode(schema);
  return decoder.damage.length > 0 ? null : (message as Message<S>);
}
