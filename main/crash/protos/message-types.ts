import protobuf from 'protobufjs';
import type { FieldType, MessageType, Scalar } from '../../../app/crash/project-data/types.ts';
import { DiskProtos } from './disk-protos.ts';
import { everythingIn, nameOf, ProtoFiles } from './proto-files.ts';

const TOKENIZED_OPTION = /^\(\.?(pw\.)?tokenizer\.format\)$/;

/** Every message of the files, as the plain tables that the core decodes with. */
export function messageTypesOf({ root, leftOut }: ProtoFiles): MessageType[] {
  const messages = new Map<protobuf.ReflectionObject, MessageType>();
  for (const item of everythingIn(root)) {
    if (item instanceof protobuf.Type)
      messages.set(item, { kind: 'message', name: nameOf(item), fields: new Map() });
  }

  function typeOf({ type, resolvedType }: protobuf.Field): FieldType {
    if (resolvedType instanceof protobuf.Enum) {
      // If several names share a number, the first one is shown.
      const values = Object.entries(resolvedType.values).reverse();
      const names = new Map(values.map(([name, number]) => [number, name]));
      return { kind: 'enum', name: nameOf(resolvedType), names };
    }
    if (resolvedType) return messages.get(resolvedType)!;
    return Object.hasOwn(protobuf.types.basic, type)
      ? { kind: 'scalar', name: type as Scalar }
      : { kind: 'undefined', name: type };
  }

  function add(parent: protobuf.ReflectionObject, field: protobuf.Field): void {
    const keyType = field instanceof protobuf.MapField ? (field.keyType as Scalar) : null;
    messages.get(parent)!.fields.set(field.id, {
      name: field.name,
      type: typeOf(field),
      repeated: field.repeated,
      keyType,
      oneof: field.partOf?.name ?? null,
      tokenized: Object.keys(field.options ?? {}).some((name) => TOKENIZED_OPTION.test(name)),
    });
  }

  for (const type of messages.keys())
    for (const field of (type as protobuf.Type).fieldsArray) add(type, field);
  for (const { parent, field } of leftOut) add(parent, field);
  return [...messages.values()];
}

/** Each file is read on its own, as the store does it. The last one given counts as the newest. */
export function readMessageTypes(
  paths: string[],
  importFolders: string[] | undefined,
  warn: (message: string) => void,
): MessageType[] {
  const disk = new DiskProtos(paths, importFolders);
  const read = paths.map((path) => new ProtoFiles([path], disk));
  for (const warning of new Set(read.flatMap(({ warnings }) => warnings))) warn(warning);
  return read.reverse().flatMap(messageTypesOf);
}
