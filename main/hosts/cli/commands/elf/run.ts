import { hex } from '../../../../../app/base/address.ts';
import { naming, SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns, plural } from '../../../../../app/base/text.ts';
import { Image } from '../../../../../app/workspace/sizes/image.ts';
import { describeBuild, infoFacts } from '../../../../../app/workspace/sizes/info.ts';
import { table } from '../../../../../app/workspace/sizes/size-text.ts';
import { openBuild, refuseToReplace, writeFiles } from '../../../../workspace/sizes/files.ts';
import { fileOf } from '../../options.ts';
import { print, printJson, printLines, section, tell, warn } from '../../output.ts';
import type { BinOptions } from './declare.ts';

export function info(path: string, { json }: { json?: boolean }): void {
  const info = describeBuild(openBuild(path));
  for (const warning of info.warnings) warn(`${path}: ${warning}`);
  if (json) return printJson(info);
  const titled = (head: string[], sides: string, rows: (string | number)[][]): string[] =>
    rows.length > 0 ? table([head, ...rows], sides) : [];
  printLines([
    ...alignColumns([['File', path], ...infoFacts(info)]),
    ...section(
      'Sections',
      titled(
        ['Name', 'Size', 'Address', 'Stored at', 'Holds'],
        'lrrr',
        info.sections.map((one) => [
          one.name,
          one.size,
          one.address ?? '',
          one.loadAddress ?? '',
          one.content ?? '',
        ]),
      ),
    ),
    ...section(
      'Segments',
      titled(
        ['Type', 'Flags', 'Address', 'Stored at', 'In the file', 'In memory'],
        'llrrrr',
        info.segments.map((one) => [
          one.type,
          one.flags,
          one.address,
          one.loadAddress,
          one.fileSize,
          one.size,
        ]),
      ),
    ),
  ]);
}

export function bin(path: string, named: string | undefined, options: BinOptions): void {
  const refuse = (message: string): never => {
    throw new SnoutError('INVALID_ARGUMENT', message);
  };
  if (named !== undefined && options.output !== undefined)
    refuse('Name the output once: with -o or without.');
  const chosen = named ?? options.output;
  const output = fileOf(chosen);
  if (output === undefined && options.json)
    refuse('--json needs a file for the image: add -o FILE.');
  if (chosen === undefined && process.stdout.isTTY)
    refuse('The image is binary. Name a file for it, or redirect it.');
  refuseToReplace(output, [path]);
  const { onlySection: only, removeSection: remove, gapFill, padTo } = options;
  const image = new Image(openBuild(path), { only, remove, gapFill, padTo });
  const chunks = naming(path, () => image.chunks());
  const { size, warnings } = image;
  for (const warning of warnings) warn(`${path}: ${warning}`);
  if (output === undefined) {
    for (const chunk of chunks) print(chunk);
    return;
  }
  writeFiles([output, chunks]);
  const start = image.start === null ? null : hex(image.start);
  if (options.json)
    printJson({ output, start, size, sections: image.sections.map(({ name }) => name), warnings });
  else if (start && process.stderr.isTTY)
    tell(`Wrote ${plural(size, 'byte')} to ${output}, to be loaded at ${start}.`);
}
