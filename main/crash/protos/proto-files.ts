import protobuf from 'protobufjs';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import { pigweedProto } from './pigweed-protos.ts';

export const MAX_PROTO_FILES = 1000;

/** These declare only options for code generators, which change nothing on the wire. */
const ONLY_OPTIONS =
  /(^|\/)(nanopb|descriptor|field_options)\.proto$|^pw_tokenizer\w*\/(proto\/)?options\.proto$/;

const IN_PIGWEED_MODULE = /(^|[\\/])pw_\w+[\\/](proto[\\/])?[^\\/]+$/;

/** Where .proto files are kept: on disk, or in the store. */
export interface ProtoSource {
  /** The same for every path that leads to one file. */
  identify(path: string): string;
  read(path: string): string;
  /** The files that an import may mean, the likeliest first. */
  locate(name: string, importer: string): string[];
}

export interface ProtoText {
  path: string;
  text: string;
  /** The file that each import turned out to be. */
  imports: [name: string, path: string][];
}

/** With its package, and no leading dot. */
export const nameOf = ({ fullName }: protobuf.ReflectionObject): string => fullName.slice(1);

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
  /** Each file comes before the files that it imports. */
  readonly texts: ProtoText[] = [];
  readonly leftOut: { parent: protobuf.Namespace; field: protobuf.Field }[] = [];
  private readonly seen = new Set<string>();

  constructor(
    paths: string[],
    private readonly source: ProtoSource,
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
    if (!this.isNew(this.source.identify(path))) return;
    if (this.texts.length === MAX_PROTO_FILES) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${path}: This is beyond the limit of ${MAX_PROTO_FILES} .proto files.`,
      );
    }
    const file: ProtoText = { path, text: this.source.read(path), imports: [] };
    this.texts.push(file);
    this.parse(file);
  }

  private parse(file: ProtoText): void {
    let parsed: protobuf.IParserResult;
    try {
      parsed = protobuf.parse(file.text, this.root, { keepCase: true, alternateCommentMode: true });
    } catch (error) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${file.path}: This is not a valid .proto file: ${messageOf(error)}.`,
      );
    }
    for (const name of [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])])
      this.import(name, file);
  }

  private import(name: string, importer: ProtoText): void {
    if (ONLY_OPTIONS.test(name)) return;
    const wellKnown = protobuf.common.get(name);
    if (wellKnown) return void (this.isNew(name) && this.root.addJSON(wellKnown.nested ?? {}));
    const builtIn = pigweedProto(name);
    // A project may well have a snapshot.proto or a common.proto of its own.
    const found = this.source
      .locate(name, importer.path)
      .find(
        (path) =>
          !builtIn ||
          IN_PIGWEED_MODULE.test(path) ||
          packageOf(this.source.read(path)) === builtIn.package,
      );
    if (found) {
      importer.imports.push([name, found]);
      this.read(found);
    } else if (!builtIn) {
      this.warnings.push(
        `${importer.path}: Its import ${name} was not found. Add that file, or the folder that holds it to the import folders.`,
      );
    } else if (this.isNew(name)) {
      this.parse({ path: name, text: builtIn.text, imports: [] });
    }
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
        `${nameOf(child)} is left out, because its type ${missing} is not defined.`,
      );
      if (child instanceof Field) this.leftOut.push({ parent, field: child });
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

const packageOf = (text: string): string | undefined => /\bpackage\s+([\w.]+)\s*;/.exec(text)?.[1];
