import { unlessDamaged } from '../../../app/base/error.ts';
import type { SourceFolder, SourceText } from '../../../app/firmware/library.ts';
import { readSource } from './source-files.ts';

/** Gives single lines of source for one listing, and reads a file again only for a distant line. */
export function sourceLineReader(
  folders: SourceFolder[],
): (file: string, line: number) => string | null {
  const excerpts = new Map<string, SourceText | undefined>();
  const lineOf = (text: SourceText | undefined, line: number): string | undefined =>
    text?.found ? text.lines[line - text.firstLine] : undefined;
  return (file, line) => {
    const known = excerpts.get(file);
    if (!excerpts.has(file) || (known?.found && lineOf(known, line) === undefined))
      excerpts.set(
        file,
        unlessDamaged(() => readSource(folders, file, line)),
      );
    return lineOf(excerpts.get(file), line)?.trim() ?? null;
  };
}
