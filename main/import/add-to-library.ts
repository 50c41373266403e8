import { naming, SnoutError } from '../../app/base/error.ts';
import { baseName } from '../../app/base/text.ts';
import type { ImportResult } from '../../app/import/import-result.ts';
import { isSplitFile, SplitFile } from '../../app/firmware/dwarf/split-file.ts';
import { ET_REL } from '../../app/firmware/elf/elf-file.ts';
import { Firmware } from '../../app/firmware/firmware.ts';
import { databaseKind, readDatabase } from '../../app/firmware/tokens/read-database.ts';
import { familyOf } from '../../app/firmware/processors/list.ts';
import type { Library } from '../firmware/library/library.ts';
import { toolsFor } from '../firmware/tools/split-files.ts';
import * as tools from '../firmware/tools/tools.ts';

interface LibraryInput {
  source: string;
  /** Where it is on disk, if it is a file of its own. */
  path?: string;
  bytes: Uint8Array;
  /** Whether the user named this file, rather than a folder around it. */
  isNamed: boolean;
}

const refusal = (source: string, why: string): SnoutError =>
  new SnoutError('INVALID_ARGUMENT', `${source}: ${why}`);

function countSplitFiles(result: ImportResult, count: number): void {
  if (count > 0) result.splitFiles = (result.splitFiles ?? 0) + count;
}

function addSplitFile(
  library: Library,
  { source, bytes }: LibraryInput,
  result: ImportResult,
): void {
  const file = naming(source, () => new SplitFile(source, bytes, tools.decompress));
  const needed = library.neededSplitUnits();
  if (![...file.units.keys()].some((id) => needed.has(id)))
    throw refusal(
      source,
      'This is split DWARF, but of no ELF in the library. Import the ELF that was built with it first.',
    );
  if (library.addSplitFile(file)) countSplitFiles(result, 1);
  // Otherwise its ELF may have taken it along just now.
  else if (!result.splitFiles) result.duplicates++;
}

function addFirmware(
  library: Library,
  { source, isNamed }: LibraryInput,
  firmware: Firmware,
  result: ImportResult,
): void {
  // A build folder also holds the host's tools and tests.
  if (!isNamed && familyOf(firmware.elf) === null && firmware.tokens().size === 0)
    throw refusal(
      source,
      'It is not for Cortex-M, RISC-V or Xtensa and has no tokens, so it is read only when named.',
    );
  const splitBefore = library.splitFiles.count;
  const isNew = library.addFirmware(firmware, source);
  countSplitFiles(result, library.splitFiles.count - splitBefore);
  result[isNew ? 'firmware' : 'duplicates']++;
  if (isNamed) result.lastFirmwareId = library.idOf(firmware.elf.bytes) ?? null;
  result.warnings.push(...firmware.problems);
}

/**
 * Stores an ELF, a .dwo or .dwp file, or a token database, and counts it in `result`.
 * @param putOff If given, it is called instead for split DWARF, whose ELF may be yet to come.
 */
export function addToLibrary(
  library: Library,
  input: LibraryInput,
  result: ImportResult,
  putOff?: () => void,
): void {
  const { source, path, bytes, isNamed } = input;
  const elfTools = path === undefined ? tools : toolsFor(path);
  const kind = databaseKind(bytes, source);
  const firmware =
    kind === 'elf'
      ? naming(source, () => new Firmware(baseName(source), bytes, elfTools))
      : undefined;
  if (firmware && isSplitFile(firmware.elf))
    return putOff ? putOff() : addSplitFile(library, input, result);
  if (firmware && firmware.elf.type !== ET_REL)
    return addFirmware(library, input, firmware, result);
  // A build folder is full of these, and its linked ELF has the same tokens.
  if ((kind === 'elf' || kind === 'archive') && !isNamed)
    throw refusal(source, 'Objects and archives are read only when named.');
  const { entries, problems } = readDatabase(bytes, source);
  if (entries.length === 0)
    throw new SnoutError('INVALID_ARGUMENT', problems[0] ?? `${source}: It holds no tokens.`);
  result[library.addTokens(bytes, source, entries) ? 'tokenDatabases' : 'duplicates']++;
  for (const problem of problems) result.warnings.push(problem);
}
