import { dirname, join } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';
import { baseName } from '../../app/base/text.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { makeFolder } from '../base/folders.ts';
import { appendFileSync } from '../base/guarded.ts';
import { onFile } from '../base/read.ts';
import type { ServiceContext } from './context.ts';

const PRIVATE = 0o700;

const safeName = (name: string): string => baseName(name).replace(/^\.*$|[:*?"<>|\0]/g, '_');

export default function uploadsService({ uploadFolder }: ServiceContext): Handlers<'uploads'> {
  const begun = new Set<string>();

  function requireBegun(path: string): string {
    if (begun.has(path)) return path;
    throw new SnoutError('NOT_FOUND', 'No upload has begun at this path.');
  }

  /** What is dropped gets a folder of its own, so that it can keep its name. */
  function begin(name: string, folder?: string): string {
    const path =
      folder === undefined
        ? join(uploadFolder, String(begun.size), safeName(name))
        : join(requireBegun(folder), ...name.split('/').map(safeName));
    makeFolder(dirname(path), PRIVATE);
    begun.add(path);
    return path;
  }

  return {
    makeFolder: ({ name }) => {
      const path = begin(name);
      makeFolder(path, PRIVATE);
      return path;
    },
    append: ({ name, base64, folder, path = begin(name, folder) }) => {
      requireBegun(path);
      onFile(name, () => appendFileSync(path, Buffer.from(base64, 'base64')));
      return { path };
    },
  };
}
