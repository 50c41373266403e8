import { appendFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { SnoutError } from '../../app/base/error.ts';
import { baseName } from '../../app/base/text.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { onFile } from '../files/read.ts';
import type { ServiceContext } from './context.ts';

export default function uploadsService({ uploadFolder }: ServiceContext): Handlers<'uploads'> {
  const begun = new Set<string>();

  /** Each upload has a folder of its own, so that it can keep its name. */
  function begin(name: string): string {
    const folder = join(uploadFolder, String(begun.size));
    onFile(folder, () => mkdirSync(folder, { recursive: true, mode: 0o700 }));
    const path = join(folder, baseName(name).replace(/^\.*$|[:*?"<>|\0]/g, '_'));
    begun.add(path);
    return path;
  }

  return {
    append: ({ name, base64, path = begin(name) }) => {
      if (!begun.has(path)) throw new SnoutError('NOT_FOUND', 'No upload has begun at this path.');
      onFile(name, () => appendFileSync(path, Buffer.from(base64, 'base64')));
      return { path };
    },
  };
}
