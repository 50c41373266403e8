import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { SnoutError } from '../../../app/base/error.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import { foldersAbove } from '../../base/places.ts';
import { onFile, readBytesSync } from '../../base/read.ts';
import { isFile } from '../../base/stat.ts';
import type { ProtoSource } from './proto-files.ts';

export const MAX_PROTO_BYTES = 16 << 20;

/** Finds imports in the given folders, above the importer, and among and beside the given files. */
export class DiskProtos implements ProtoSource {
  private readonly given: string[];

  constructor(
    paths: string[],
    private readonly importFolders: string[] = [],
  ) {
    this.given = paths.map((path) => resolve(path));
  }

  identify(path: string): string {
    return onFile(path, () => realpathSync(path));
  }

  read(path: string): string {
    if (onFile(path, () => statSync(path)).size > MAX_PROTO_BYTES) {
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${path}: This is larger than the limit of 16 MiB for a .proto file.`,
      );
    }
    // A comment ends only at a line feed, so lines that end otherwise would all be swallowed by the first.
    return decodeText(readBytesSync(path)).replace(/\r\n?/g, '\n');
  }

  /**
   * In Pigweed's build, an import path need not match the file's folder, so the bare name is tried
   * too.
   */
  locate(name: string, importerPath: string): string[] {
    const { given, importFolders } = this;
    const importer = resolve(importerPath);
    const folders = [...importFolders, ...foldersAbove(importer)];
    const module = /^(pw_\w+?)(_protos?)?\//.exec(name)?.[1];
    const places = module ? [name, join(module, name), join(module, basename(name))] : [name];
    const inFolders = places.flatMap((place) => folders.map((folder) => resolve(folder, place)));
    const byEnding = given.filter((path) => path.replaceAll('\\', '/').endsWith(`/${name}`));
    const byBareName = [...importFolders, dirname(importer), ...given.map((path) => dirname(path))]
      .map((folder) => resolve(folder, basename(name)))
      .filter((path) => path !== importer);
    return [...new Set([...inFolders, ...byEnding, ...byBareName])].filter(isFile);
  }
}
