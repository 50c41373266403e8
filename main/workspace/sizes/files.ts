import { naming, SnoutError } from '../../../app/base/error.ts';
import type { FindSplitFiles } from '../../../app/firmware/dwarf/split-units.ts';
import { Build } from '../../../app/workspace/sizes/build.ts';
import { readBytesSync } from '../../base/read.ts';
import { isSameFile } from '../../base/same-file.ts';
import { OutputFile } from '../../base/write.ts';
import { toolsFor } from '../../firmware/tools/split-files.ts';
import * as tools from '../../firmware/tools/tools.ts';

const LEAST_HOLE_BYTES = 1 << 20;

/** Without `bytes`, `name` is the path to read. */
export function openBuild(
  name: string,
  bytes?: Uint8Array,
  findSplitFiles?: FindSplitFiles,
): Build {
  const contents = bytes ?? readBytesSync(name);
  return naming(
    name,
    () => new Build(name, contents, bytes ? { ...tools, findSplitFiles } : toolsFor(name)),
  );
}

export function refuseToReplace(output: string | undefined, inputs: string[]): void {
  if (inputs.some((input) => isSameFile(output, input)))
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${output}: This is an input too. Choose another name for the output.`,
    );
}

function isHole(part: Uint8Array | string): boolean {
  if (typeof part === 'string' || part.length < LEAST_HOLE_BYTES || part[0] !== 0) return false;
  // Every byte equals the next.
  return Buffer.compare(part.subarray(1), part.subarray(0, -1)) === 0;
}

/** No old file is replaced until all of the new ones are whole. */
export function writeFiles(
  ...contents: [path: string, parts: Iterable<Uint8Array | string>][]
): void {
  const files: OutputFile[] = [];
  try {
    for (const [path, parts] of contents) {
      const file = new OutputFile(path, 'at-finish');
      files.push(file);
      for (const part of parts) {
        if (isHole(part)) file.skip(part.length);
        else file.write(part);
      }
    }
    for (const file of files) file.finish();
  } finally {
    for (const file of files) file.abandon();
  }
}
