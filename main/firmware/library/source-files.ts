// An ELF's paths are only hints: files are read from the folders that the user named, and no others.
import { realpathSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import type { SourceFolder, SourceText } from '../../../app/firmware/library.ts';
import { pathParts } from '../../../app/base/paths.ts';
import { isInside } from '../../base/places.ts';
import { onFile, readBytesSync } from '../../base/read.ts';
import type { Store } from '../../store/store.ts';

export const MAX_SOURCE_BYTES = 16 << 20;
const CONTEXT_LINES = 200;
export const MAX_LINE_LENGTH = 1000;

export function sourceFolders(store: Store): SourceFolder[] {
  return store.setting<SourceFolder[]>('sourceFolders') ?? [];
}

export function addSourceFolder(
  store: Store,
  { folder: given, prefix }: SourceFolder,
  position = 0,
): void {
  const folder = resolve(given);
  if (!onFile(folder, () => statSync(folder)).isDirectory()) {
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${folder}: This is a file. Name the folder that holds the source.`,
    );
  }
  store.write(() => {
    const others = sourceFolders(store).filter(
      (one) => one.folder !== folder || one.prefix !== prefix,
    );
    store.setSetting('sourceFolders', others.toSpliced(position, 0, { folder, prefix }));
    store.touch();
  });
}

/** One folder may stand for several prefixes. Without `prefix` they all go. Gives those that went. */
export function removeSourceFolder(store: Store, given: string, prefix?: string): SourceFolder[] {
  const isMeant = (one: SourceFolder): boolean =>
    one.folder === resolve(given) && one.prefix === (prefix ?? one.prefix);
  return store.write(() => {
    const before = sourceFolders(store);
    if (!before.some(isMeant))
      throw new SnoutError(
        'NOT_FOUND',
        `${given} is not among the source folders${prefix ? ` for ${prefix}` : ''}.`,
      );
    store.setSetting(
      'sourceFolders',
      before.filter((one) => !isMeant(one)),
    );
    store.touch();
    return before.filter(isMeant);
  });
}

/** The lines around `line` of the file that the ELF calls `file`. */
export function readSource(folders: SourceFolder[], file: string, line: number): SourceText {
  const path = findSource(folders, file);
  if (path === undefined) {
    return {
      found: false,
      message:
        folders.length === 0
          ? 'No source folder is set.'
          : 'None of the source folders holds this file.',
    };
  }
  const lines = decodeText(readBytesSync(path)).split(/\r\n|\r|\n/);
  if (line > lines.length) {
    return {
      found: false,
      message: `${path} has no line ${line}, so it is not the version that was built.`,
    };
  }
  const firstLine = Math.max(1, line - CONTEXT_LINES);
  return {
    found: true,
    path,
    line,
    firstLine,
    lines: lines
      .slice(firstLine - 1, line + CONTEXT_LINES)
      .map((text) => text.slice(0, MAX_LINE_LENGTH)),
  };
}

/** A folder with a prefix stands for just that; one without is tried with ever shorter tails of the path. */
export function findSource(folders: SourceFolder[], file: string): string | undefined {
  const parts = pathParts(file);
  const fold = (text: string): string => (/^[a-z]:|\\/i.test(file) ? text.toLowerCase() : text);
  const tries = [
    ...folders.flatMap(({ folder, prefix }) => {
      const lead = pathParts(prefix);
      const applies = prefix !== '' && lead.every((part, i) => fold(part) === fold(parts[i] ?? ''));
      return applies ? [{ folder, tail: parts.slice(lead.length) }] : [];
    }),
    ...parts.flatMap((_, skip) =>
      folders
        .filter(({ prefix }) => prefix === '')
        .map(({ folder }) => ({ folder, tail: parts.slice(skip) })),
    ),
  ];
  return tries
    .map(({ folder, tail }) => fileWithin(folder, tail))
    .find((path) => path !== undefined);
}

export function fileWithin(folder: string, tail: string[]): string | undefined {
  try {
    const path = realpathSync(join(folder, ...tail));
    const stats = statSync(path);
    return isInside(realpathSync(folder), path) && stats.isFile() && stats.size <= MAX_SOURCE_BYTES
      ? path
      : undefined;
  } catch {
    return undefined;
  }
}
