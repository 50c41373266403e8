import { unlessDamaged } from '../../../app/base/error.ts';
import { once } from '../../../app/base/memoize.ts';
import { baseName } from '../../../app/base/text.ts';
import { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import { isSplitFile, SplitFile } from '../../../app/firmware/dwarf/split-file.ts';
import type { FindSplitFiles } from '../../../app/firmware/dwarf/split-units.ts';
import { ElfFile, isElf } from '../../../app/firmware/elf/elf-file.ts';
import { Firmware } from '../../../app/firmware/firmware.ts';
import { candidateFor } from '../../../app/firmware/match.ts';
import { TokenDatabase } from '../../../app/firmware/tokens/database.ts';
import { readDatabase } from '../../../app/firmware/tokens/read-database.ts';
import { openSplitFile } from '../../firmware/tools/split-files.ts';
import * as tools from '../../firmware/tools/tools.ts';
import type { InputContents } from './input-file.ts';

/** The ELFs, .dwo files and token databases of an archive, added to any library. A damaged one is passed over. */
export function packedCatalog(
  files: InputContents['libraryFiles'],
  library?: FirmwareCatalog,
): FirmwareCatalog {
  const elfs = files.filter(({ bytes }) => isElf(bytes));
  const split = elfs.filter(({ bytes }) =>
    unlessDamaged(() => isSplitFile(new ElfFile(bytes, tools.decompress))),
  );
  const opened = once(() => split.map(({ source, bytes }) => openSplitFile(source, () => bytes)));
  const findSplitFiles: FindSplitFiles = ({ id }) =>
    opened().filter((file) => file instanceof SplitFile && file.units.has(id));
  const builds = elfs
    .filter((file) => !split.includes(file))
    .flatMap(
      ({ source, bytes }) =>
        unlessDamaged(() =>
          candidateFor(new Firmware(baseName(source), bytes, { ...tools, findSplitFiles })),
        ) ?? [],
    );
  const entries = files
    .filter(({ bytes }) => !isElf(bytes))
    .flatMap(({ source, bytes }) => unlessDamaged(() => readDatabase(bytes, source).entries) ?? []);
  const own = new TokenDatabase(entries);
  const stored = library?.decoderFor(null).tokens;
  const { rules = [], builds: more = [] } = library?.sources ?? {};
  return new FirmwareCatalog(
    { offered: [], rules, builds: [...builds, ...more] },
    { lookup: (token) => (stored && own.lookup(token).length === 0 ? stored : own).lookup(token) },
  );
}
