import protobuf from 'protobufjs';
import { SnoutError } from '../../../app/base/error.ts';
import type { MessageSchema } from '../../../app/crash/formats/pigweed/schema.ts';
import { defineMethod, METHODS, type CallKind } from '../../../app/bench/wire/methods.ts';
import { DiskProtos } from '../../crash/protos/disk-protos.ts';
import { snakeCase } from '../../crash/protos/pigweed-protos.ts';
import { everythingIn, nameOf, ProtoFiles } from '../../crash/protos/proto-files.ts';
import { JsonMethod } from './json-method.ts';

function typeFromSchema(
  parent: protobuf.Namespace,
  name: string,
  schema: MessageSchema,
): protobuf.Type {
  const type = new protobuf.Type(name);
  parent.add(type);
  for (const [number, [key, kind, repeated]] of Object.entries(schema)) {
    const scalar = kind === 'address' ? 'uint64' : kind === 'memory' ? 'bytes' : kind;
    const fieldType =
      typeof scalar === 'string'
        ? scalar
        : typeFromSchema(type, key[0]!.toUpperCase() + key.slice(1), scalar()).name;
    type.add(new protobuf.Field(snakeCase(key), Number(number), fieldType, repeated));
  }
  return type;
}

function stockMethods(): JsonMethod[] {
  const root = new protobuf.Root();
  const methods = Object.values(METHODS).map((method) => {
    const home = root.define(method.name);
    return new JsonMethod(
      method,
      typeFromSchema(home, 'Request', method.request),
      typeFromSchema(home, 'Response', method.response),
    );
  });
  root.resolveAll();
  return methods;
}

function kindOf({ requestStream, responseStream }: protobuf.Method): CallKind {
  if (requestStream) return responseStream ? 'bidirectional' : 'client-stream';
  return responseStream ? 'server-stream' : 'unary';
}

/** The methods of a stock device, and those of the user's .proto files, which go first. */
export class ProtoLibrary {
  readonly methods: JsonMethod[];
  readonly warnings: string[];

  constructor(paths: string[] = [], importFolders: string[] = []) {
    const { root, warnings } = new ProtoFiles(paths, new DiskProtos(paths, importFolders));
    const own = [...everythingIn(root)]
      .flatMap((item) => (item instanceof protobuf.Service ? item.methodsArray : []))
      .map(
        (found) =>
          new JsonMethod(
            defineMethod(nameOf(found), kindOf(found)),
            found.resolvedRequestType!,
            found.resolvedResponseType!,
            found.comment,
          ),
      );
    const names = new Set(own.map(({ method }) => method.name));
    this.methods = [...own, ...stockMethods().filter(({ method }) => !names.has(method.name))];
    this.warnings = warnings;
  }

  /** By its full name, or by an ending that no other has, such as `EchoService.Echo`. */
  find(wanted: string): JsonMethod {
    const name = wanted.replace(/^[./]/, '').replace('/', '.');
    const exact = this.methods.find(({ method }) => method.name === name);
    const found = exact
      ? [exact]
      : this.methods.filter(({ method }) => method.name.endsWith(`.${name}`));
    if (found.length === 1) return found[0]!;
    if (found.length === 0)
      throw new SnoutError(
        'NOT_FOUND',
        `${wanted}: No such method is known. Load the .proto file that declares it.`,
      );
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${wanted}: It could be ${found.map(({ method }) => method.name).join(' or ')}.`,
    );
  }
}
