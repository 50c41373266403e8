import { naming, SnoutError } from '../../app/base/error.ts';
import { baseName } from '../../app/base/text.ts';
import type { ImportResult } from '../../app/import/import-result.ts';
import { ET_REL } from '../../app/firmware/elf/elf-file.ts';
import { Firmware } from '../../app/firmware/firmware.ts';
import { databaseKind, readDatabase } from '../../app/firmware/tokens/read-database.ts';
import { familyOf } from '../../app/firmware/processors/list.ts';
import type { Library } from '../firmware/library/library.ts';
import * as tools from '../firmware/tools/tools.ts';

interface LibraryInput {
  source: string;
  bytes: Uint8Array;
  /** Whether the user named this file, rather than a folder around it. */
  isNamed: boolean;
}

const refusal = (source: string, why: string): SnoutError =>
  new SnoutError('INVALID_ARGUMENT', `${source}: ${why}`);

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
  const isNew = library.addFirmware(firmware, source);
  result[isNew ? 'firmware' : 'duplicates']++;
  if (isNamed) result.lastFirmwareId = library.idOf(firmware.elf.bytes) ?? null;
  result.warnings.push(...firmware.problems);
  if (isNew && firmware.elf.buildId() === null) {
    result.warnings.push(
      `${firmware.name} has no GNU build id, so it serves only devices that a rule names. Link with -Wl,--build-id.`,
    );
  }
}

/** Stores an ELF or a token database, and counts it in `result`. */
export function addToLibrary(library: Library, input: LibraryInput, result: ImportResult): void {
  const { source, bytes, isNamed } = input;
  const kind = databaseKind(bytes, source);
  const firmware =
    kind === 'elf' ? naming(source, () => new Firmware(baseName(source), bytes, tools)) : undefined;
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
