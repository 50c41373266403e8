import { unlessDamaged } from '../../../app/base/error.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import { isElf } from '../../../app/firmware/elf/elf-file.ts';
import { looksLikeLinkerMap } from '../../../app/workspace/sizes/recognise.ts';
import type { FoundKind } from '../../../app/workspace/project/types.ts';
import { guessMapFormat, MAP_HEAD_BYTES } from '../../../app/base/file-kinds/register-map.ts';
import { looksLikeSensor } from '../../../app/base/file-kinds/sensor.ts';
import { DATABASE_HEAD_BYTES, databaseKind } from '../../../app/firmware/tokens/read-database.ts';
import { readHeadSync, readRangeSync } from '../../base/read.ts';

/** `generated` is what a build's generator writes; `definition` is what it reads. */
export type FileKind = FoundKind | 'generated' | 'definition';

/** Section names come last in an ELF, but for the section table. */
const ELF_TAIL_BYTES = 32 << 10;
const ET_EXEC = 2;
const ET_DYN = 3;

/** A build folder also holds the host's tools, which count only if they have tokens. */
function isFirmware(path: string, size: number): boolean {
  const head = readHeadSync(path, 20);
  if (!isElf(head) || head.length < 20) return false;
  const type = head[head[5] === 2 ? 17 : 16];
  if (type !== ET_EXEC && type !== ET_DYN) return false;
  if (/\.(elf|axf)$/i.test(path) || (type === ET_EXEC && head[4] === 1)) return true;
  const tail = readRangeSync(path, Math.max(0, size - ELF_TAIL_BYTES), ELF_TAIL_BYTES);
  return Buffer.from(tail).includes('.pw_tokenizer');
}

/** Stricter than for a file that the user names: a checkout has other tables of numbers too. */
function isTokenDatabase(path: string): boolean {
  const head = readHeadSync(path, DATABASE_HEAD_BYTES);
  const kind = databaseKind(head, path);
  if (kind !== 'csv') return kind === 'binary' || kind === 'json';
  return /^"?[\da-f]{8}"?[,;\t]"?(?: *|\d{4}-\d\d-\d\d)"?[,;\t]/im.test(decodeText(head));
}

const headText = (path: string): string => decodeText(readHeadSync(path, MAP_HEAD_BYTES));

function yamlKind(path: string): FoundKind | null {
  const head = readHeadSync(path, MAP_HEAD_BYTES);
  if (looksLikeSensor(decodeText(head))) return 'sensor';
  return guessMapFormat(head) ? 'register-map' : null;
}

type Sniff = (path: string, size: number) => FileKind | null;

const RULES: [name: RegExp, Sniff][] = [
  [/^(build\.ninja|CMakeCache\.txt|compile_commands\.json)$/, () => 'generated'],
  [
    /^(BUILD|WORKSPACE|CMakeLists\.txt|CMake(User)?Presets\.json|(GNUm|M|m)akefile|\.bazelrc)$|\.(gni?|cmake|bazel|bzl)$/,
    () => 'definition',
  ],
  [/^[^.]+$|\.(elf|axf|out|debug)$/i, (path, size) => (isFirmware(path, size) ? 'firmware' : null)],
  [/\.(csv|bin|db)$|token.*\.json$/i, (path) => (isTokenDatabase(path) ? 'tokens' : null)],
  [/\.proto$/, () => 'proto'],
  [
    /\.(svd|xml)$/i,
    (path) =>
      guessMapFormat(readHeadSync(path, MAP_HEAD_BYTES)) === 'svd' ? 'register-map' : null,
  ],
  [/\.ya?ml$/i, yamlKind],
  [/\.map$/i, (path) => (looksLikeLinkerMap(headText(path)) ? 'linker-map' : null)],
  [/\.(lds?|x)$/i, (path) => (/^\s*MEMORY\s*\{/m.test(headText(path)) ? 'linker-map' : null)],
];

/** Whether a file of this name is worth a look. */
export const mayMatter = (name: string): boolean => RULES.some(([pattern]) => pattern.test(name));

export function kindOf(path: string, name: string, size: number): FileKind | null {
  const [, sniff] = RULES.find(([pattern]) => pattern.test(name)) ?? [];
  return unlessDamaged(() => sniff?.(path, size)) ?? null;
}
