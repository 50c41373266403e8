import { newFilePath } from '../../base/typed-path.ts';
import { replaceFileSync } from '../../base/write.ts';

/** Never replaces a file. Returns the path that was written. */
export function exportText(typed: string, text: string): string {
  const path = newFilePath(typed);
  replaceFileSync(path, text);
  return path;
}
