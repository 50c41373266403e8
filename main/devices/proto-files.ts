import { readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import protobuf from 'protobufjs';
import { messageOf, SnoutError, STATUS_NAMES } from '../../app/base/error.ts';
import { onFile } from '../files/read.ts';

export const MAX_PROTO_FILES = 1000;
export const MAX_PROTO_BYTES = 16 << 20;

const PIGWEED_TYPES: Record<string, string> = {
  'pw_protobuf_protos/common.proto': 'message Empty {}',
  'pw_protobuf_protos/status.proto': `enum StatusCode { ${STATUS_NAMES.map((name, code) => `${name} = ${code};`).join(' ')} }`,
};

/** These declare only options for code generators, which change nothing on the wire. */
const ONLY_OPTIONS =
  /(^|\/)(nanopb|descriptor|field_options)\.proto$|^pw_tokenizer\w*\/(proto\/)?options\.proto$/;

const isFile = (path: string): boolean => {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
};

function ancestors(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...ancestors(parent)];
}

export function* everythingIn(
  namespace: protobuf.NamespaceBase,
): Generator<protobuf.ReflectionObject> {
  for (const child of namespace.nestedArray) {
    yield child;
    if (child instanceof protobuf.Namespace) yield* everythingIn(child);
  }
}

/** Reads .proto files with their imports. What an absent import would define is left out, with a warning. */
export class ProtoFiles {
  readonly root = new protobuf.Root();
  readonly warnings: string[] = [];
  private readonly seen = new Set<string>();

  constructor(
    private readonly paths: string[],
    private readonly importFolders: string[],
  ) {
    for (const path of paths) this.read(path);
    this.root.deferred = [];
    this.dropUnresolved();
    try {
      this.root.resolveAll();
    } catch (error) {
      throw new SnoutError('INVALID_ARGUMENT', `${paths.join(', ')}: ${messageOf(error)}.`);
    }
  }

  private isNew(key: string): boolean {
    return this.seen.size < this.seen.add(key).size;
  }

  private read(path: string): void {
    if (!this.isNew(onFile(path, () => realpathSync(path)))) return;
    if (this.seen.size > MAX_PROTO_FILES || statSync(path).size > MAX_PROTO_BYTES) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${path}: This is beyond the limit of ${MAX_PROTO_FILES} files of 16 MiB each.`,
      );
    }
    const source = onFile(path, () => readFileSync(path, 'utf8')).replace(/^\ufeff/, '');
    const { imports = [], weakImports = [] } = this.parse(source, path);
    for (const name of [...imports, ...weakImports]) this.import(name, path);
  }

  private parse(source: string, path: string): protobuf.IParserResult {
    try {
      return protobuf.parse(source, this.root, { keepCase: true, alternateCommentMode: true });
    } catch (error) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${path}: This is not a valid .proto file: ${messageOf(error)}.`,
      );
    }
  }

  private import(name: string, importer: string): void {
    if (ONLY_OPTIONS.test(name)) return;
    const wellKnown = protobuf.common.get(name);
    if (wellKnown) return void (this.isNew(name) && this.root.addJSON(wellKnown.nested ?? {}));
    const builtIn = PIGWEED_TYPES[name];
    const found = this.locate(name, resolve(importer), builtIn === undefined);
    if (found) this.read(found);
    else if (!builtIn)
      this.warnings.push(
        `${importer}: Its import ${name} was not found. Add the folder that holds it to the import folders.`,
      );
    else if (this.isNew(name))
      this.parse(`syntax = "proto3"; package pw.protobuf; ${builtIn}`, name);
  }

  /** Pigweed's build gives a file an import path that is not its place, so its bare name counts too. */
  private locate(name: string, importer: string, byBareName: boolean): string | undefined {
    const folders = [...this.importFolders, ...ancestors(importer)];
    const given = this.paths.filter((path) =>
      resolve(path).replaceAll('\\', '/').endsWith(`/${name}`),
    );
    const bare = [
      ...this.importFolders,
      dirname(importer),
      ...this.paths.map((path) => dirname(path)),
    ]
      .map((folder) => resolve(folder, basename(name)))
      .filter((path) => byBareName && path !== importer);
    const module = /^(pw_\w+?)(_protos?)?\//.exec(name)?.[1];
    const places = module ? [name, join(module, name), join(module, basename(name))] : [name];
    const inFolders = places.flatMap((place) => folders.map((folder) => join(folder, place)));
    return [...inFolders, ...given, ...bare].find(isFile);
  }

  private dropUnresolved(): void {
    const { Type, Enum, Service, Field, types } = protobuf;
    const drop = (
      parent: protobuf.Namespace,
      child: protobuf.ReflectionObject,
      wanted: string[],
    ): void => {
      const missing = wanted.find(
        (name) => !Object.hasOwn(types.basic, name) && !parent.lookup(name, [Type, Enum]),
      );
      if (missing === undefined) return;
      this.warnings.push(
        `${child.fullName.slice(1)} is left out, because its type ${missing} is not defined.`,
      );
      parent.remove(child);
    };
    for (const item of [...everythingIn(this.root)]) {
      if (item instanceof Field) item.parent?.remove(item);
      else if (item instanceof Type)
        for (const field of [...item.fieldsArray]) drop(item, field, [field.type]);
      else if (item instanceof Service) {
        for (const method of [...item.methodsArray])
          drop(item, method, [method.requestType, method.responseType]);
      }
    }
  }
}
