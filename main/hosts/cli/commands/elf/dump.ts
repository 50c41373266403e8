import { openBuild, refuseToReplace, writeFiles } from '../../../../workspace/sizes/files.ts';
import { makeListing } from '../../../../workspace/sizes/listing.ts';
import { fileOf } from '../../options.ts';
import { print, warn } from '../../output.ts';
import type { DumpCommandOptions } from './declare.ts';

export async function dump(path: string, options: DumpCommandOptions): Promise<void> {
  const { allHeaders: headers, symbol: symbols } = options;
  const output = fileOf(options.output);
  refuseToReplace(output, [path]);
  const { parts, warnings } = await makeListing(openBuild(path), { ...options, headers, symbols });
  warnings.forEach(warn);
  if (output !== undefined) writeFiles([output, parts]);
  else for (const part of parts) print(part);
}
