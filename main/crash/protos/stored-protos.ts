import { resolve } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { baseName } from '../../../app/base/text.ts';
import type { AddedProtos, StoredProto } from '../../../app/crash/project-data/stored.ts';
import { findOverlays } from '../../../app/crash/project-data/overlays.ts';
import type { MessageType } from '../../../app/crash/project-data/types.ts';
import type { Store } from '../../store/store.ts';
import { DiskProtos } from './disk-protos.ts';
import { messageTypesOf } from './message-types.ts';
import { MAX_PROTO_FILES, ProtoFiles, type ProtoSource, type ProtoText } from './proto-files.ts';

export const MAX_STORED_CHARACTERS = 64 << 20;

const AT_LIMIT = `The store is at its limit of ${MAX_PROTO_FILES} .proto files or 64 MiB of them. Remove some first.`;

/** Its `path` is where it came from. */
export interface KeptText extends ProtoText {
  /** It is kept only because another file needs it. */
  isImport: boolean;
}

interface Compiled {
  protos: StoredProto[];
  /** Those of the newest file first. */
  messages: MessageType[];
}

export interface AddOptions {
  importFolders?: string[];
  /** What to record as a file's origin, if not its path. */
  sourceOf?: (path: string) => string;
  /** Passes over the files that declare no fields for a snapshot. */
  onlyUseful?: boolean;
}

/**
 * Resolves an import to the same file as when its importer was added, or else to a stored file of
 * that name.
 */
function sourceOver(kept: KeptText[]): ProtoSource {
  const byPath = new Map(kept.map((file) => [file.path, file]));
  return {
    identify: (path) => `kept:${path}`,
    read: (path) => byPath.get(path)!.text,
    locate(name, importer) {
      const known = byPath.get(importer)?.imports.find(([other]) => other === name)?.[1];
      if (known !== undefined && byPath.has(known)) return [known];
      const named = [...byPath.keys()].filter(
        (path) => path !== importer && baseName(path) === baseName(name),
      );
      return [...named.filter((path) => path.replaceAll('\\', '/').endsWith(name)), ...named];
    },
  };
}

function withoutUnusedImports(kept: KeptText[]): KeptText[] {
  const byPath = new Map(kept.map((file) => [file.path, file]));
  const used = new Set(kept.filter(({ isImport }) => !isImport));
  for (const file of used)
    for (const [, path] of file.imports) if (byPath.has(path)) used.add(byPath.get(path)!);
  return kept.filter((file) => used.has(file));
}

/** Stores the text of the project's .proto files, so that they still work once the files are gone. */
export class StoredProtos {
  private cache: { revision: number; compiled: Compiled } | undefined;

  constructor(private readonly store: Store) {}

  /** A bad file does not stop the others. A file replaces an earlier one from the same path. */
  add(paths: string[], options: AddOptions = {}): AddedProtos {
    const { importFolders, sourceOf = (path) => path, onlyUseful } = options;
    const result: AddedProtos = { added: 0, duplicates: 0, ignored: 0, failed: [], warnings: [] };
    const disk = new DiskProtos(paths, importFolders);
    const loaded: { path: string; texts: ProtoText[] }[] = [];
    for (const path of new Set(paths.map((given) => resolve(given)))) {
      try {
        const files = new ProtoFiles([path], disk);
        if (onlyUseful && findOverlays(messageTypesOf(files)).length === 0) result.ignored++;
        else loaded.push({ path, texts: files.texts.map((text) => renamed(text, sourceOf)) });
      } catch (error) {
        if (!(error instanceof SnoutError)) throw error;
        result.failed.push({ path, message: error.message.replaceAll(path, () => sourceOf(path)) });
      }
    }
    if (loaded.length === 0) return result;

    this.change((before) =>
      loaded.reduce((kept, { path, texts }) => {
        const next = withTexts(kept, texts);
        if (isOverLimit(next)) {
          result.failed.push({ path, message: `${sourceOf(path)}: ${AT_LIMIT}` });
          return kept;
        }
        const isKnown = texts.every((text, index) =>
          before.some(
            (old) =>
              old.path === text.path && old.text === text.text && !(index === 0 && old.isImport),
          ),
        );
        result[isKnown ? 'duplicates' : 'added']++;
        return next;
      }, before),
    );
    const sources = new Set(loaded.map(({ path }) => sourceOf(path)));
    const fresh = this.list().filter(({ source }) => sources.has(source));
    return { ...result, warnings: [...new Set(fresh.flatMap(({ warnings }) => warnings))] };
  }

  /**
   * Keeps what `texts` gave in another store, and reads no disk. They count as older than this
   * store's own files, none of which they replace.
   */
  adopt(texts: KeptText[]): { added: number; duplicates: number } {
    const result = { added: 0, duplicates: 0 };
    this.change((kept) => {
      const paths = new Set(kept.map(({ path }) => path));
      const known = new Set(kept.flatMap(({ text, isImport }) => (isImport ? [] : text)));
      const fresh = texts.flatMap((file) => {
        const isDuplicate = known.has(file.text);
        if (!file.isImport) result[isDuplicate ? 'duplicates' : 'added']++;
        return { ...file, isImport: file.isImport || isDuplicate };
      });
      const freePath = (path: string): string => (paths.has(path) ? freePath(`_/${path}`) : path);
      const next = withoutUnusedImports([
        ...kept,
        ...fresh.map((file) => ({ ...file, ...renamed(file, freePath) })),
      ]);
      if (isOverLimit(next)) throw new SnoutError('RESOURCE_EXHAUSTED', AT_LIMIT);
      return next;
    });
    return result;
  }

  /** The files and their imports, as they were read. */
  texts(): KeptText[] {
    return this.store.setting<KeptText[]>('projectProtos') ?? [];
  }

  remove(source: string): void {
    this.change((kept) => {
      if (!kept.some(({ path, isImport }) => path === source && !isImport))
        throw new SnoutError('NOT_FOUND', `${source}: No .proto file from there is stored.`);
      return withoutUnusedImports(
        kept.map((file) => (file.path === source ? { ...file, isImport: true } : file)),
      );
    });
  }

  /** The newest first. */
  list(): StoredProto[] {
    return this.compiled().protos;
  }

  messages(): MessageType[] {
    return this.compiled().messages;
  }

  private get revision(): number {
    return this.store.setting<number>('projectProtosRevision') ?? 0;
  }

  private change(edit: (kept: KeptText[]) => KeptText[]): void {
    const { store } = this;
    store.write(() => {
      store.setSetting('projectProtos', edit(this.texts()));
      store.setSetting('projectProtosRevision', this.revision + 1);
      store.touch();
    });
  }

  private compiled(): Compiled {
    const { revision } = this;
    if (this.cache?.revision !== revision)
      this.cache = { revision, compiled: compile(this.texts()) };
    return this.cache.compiled;
  }
}

const isOverLimit = (kept: KeptText[]): boolean =>
  kept.length > MAX_PROTO_FILES ||
  kept.reduce((sum, { text }) => sum + text.length, 0) > MAX_STORED_CHARACTERS;

function renamed(file: ProtoText, sourceOf: (path: string) => string): ProtoText {
  const imports = file.imports.map(([name, path]): [string, string] => [name, sourceOf(path)]);
  return { path: sourceOf(file.path), text: file.text, imports };
}

/** `texts` are a file and then its imports. */
function withTexts(kept: KeptText[], texts: ProtoText[]): KeptText[] {
  const wasNamed = (path: string): boolean =>
    kept.some((old) => old.path === path && !old.isImport);
  const fresh = texts.map((file, index) => ({
    ...file,
    isImport: index > 0 && !wasNamed(file.path),
  }));
  const paths = new Set(texts.map(({ path }) => path));
  return withoutUnusedImports([...fresh, ...kept.filter(({ path }) => !paths.has(path))]);
}

/** Each file is read on its own, since two projects or two versions may declare the same names. */
function compile(kept: KeptText[]): Compiled {
  const source = sourceOver(kept);
  const compiled: Compiled = { protos: [], messages: [] };
  for (const { path } of kept.filter(({ isImport }) => !isImport)) {
    const proto: StoredProto = { source: path, imports: [], messages: [], warnings: [] };
    compiled.protos.push(proto);
    try {
      const files = new ProtoFiles([path], source);
      const messages = messageTypesOf(files);
      compiled.messages = compiled.messages.concat(messages);
      proto.imports = files.texts.slice(1).map((file) => file.path);
      proto.messages = findOverlays(messages).map(({ message }) => message.name);
      proto.warnings = files.warnings;
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      proto.warnings = [error.message];
    }
  }
  return compiled;
}
