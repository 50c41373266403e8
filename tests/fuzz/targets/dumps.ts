import { analyseSnapshot } from '../../../app/crash/analysis/analyse.ts';
import { renderReport } from '../../../app/crash/analysis/render.ts';
import { openSnapshot } from '../../../app/crash/analysis/steps.ts';
import { compactCore } from '../../../app/crash/core-file/compact-core.ts';
import { makeCoreFile } from '../../../app/crash/core-file/core-file.ts';
import { isElfCore } from '../../../app/crash/formats/core-file/elf-notes.ts';
import { storedFormOf } from '../../../app/crash/formats/list.ts';
import { previewPaste } from '../../../app/crash/paste/preview.ts';
import { findCrashes } from '../../../app/crash/wrappings/find-crashes.ts';
import { FirmwareCatalog } from '../../../app/firmware/catalog.ts';
import { Firmware } from '../../../app/firmware/firmware.ts';
import { candidateFor } from '../../../app/firmware/match.ts';
import { TokenDatabase } from '../../../app/firmware/tokens/database.ts';
import * as tools from '../../../main/firmware/tools/tools.ts';
import { dumpInputs } from '../../support/dumps.ts';
import { espDump, usualTasks } from '../../support/esp-dumps.ts';
import { RISCV, XTENSA } from '../../support/esp-firmware.ts';
import { readBytes } from '../../support/paths.ts';
import { corpusCase } from '../../support/snapshots.ts';
import { mutateBytes } from '../mutate/bytes.ts';
import { mutateText } from '../mutate/text.ts';
import { choiceFor, type Target } from '../target.ts';

/** Headers and registers are a small part of a dump, and the most telling one. */
const AIMED_BYTES = 400;

export function catalogOf(elf: string | Uint8Array) {
  const bytes = typeof elf === 'string' ? readBytes(elf) : elf;
  const offered = [candidateFor(new Firmware('firmware.elf', bytes, tools))];
  return new FirmwareCatalog(
    { offered, builds: offered, rules: [], force: true },
    new TokenDatabase(),
  );
}

function targetOf(
  formats: string[],
  mutate,
  moreSeeds: Uint8Array[] = [],
  moreElfs: Uint8Array[] = [],
): Target {
  const inputs = dumpInputs(...formats);
  const seeds = [...inputs.map(({ path }) => readBytes(path)), ...moreSeeds];
  const catalogs = [...new Set(inputs.map(({ elf }) => elf)), ...moreElfs].map(catalogOf);
  return {
    make: (random) => mutate(random.pick(seeds), random),
    read(input) {
      if (isElfCore(input))
        compactCore(input.length, (into, at) => input.subarray(at, at + into.length));
      for (const crash of findCrashes(input).slice(0, 2))
        renderReport(analyseSnapshot(storedFormOf(crash), choiceFor(input, catalogs)));
    },
  };
}

function mutateDump(seed: Uint8Array, random) {
  const at = random.pick([AIMED_BYTES, AIMED_BYTES, seed.length]);
  return Buffer.concat([mutateBytes(seed.subarray(0, at), random), seed.subarray(at)]);
}

export function coreFile(): Target {
  const { bytes, elfs } = corpusCase('null-call');
  const opened = openSnapshot(bytes, catalogOf(elfs[0]));
  const own = makeCoreFile(opened.coreOf(opened.cores[0])).bytes;
  return targetOf(['gdb-core'], mutateDump, [own, own, own, own]);
}

export function binaryDump(): Target {
  const dump = readBytes(dumpInputs('zephyr')[0].path);
  const header = Buffer.from(Uint32Array.of(0x00014443, dump.length, 0, 0).buffer);
  return targetOf(['zephyr', 'crashcatcher'], mutateDump, [Buffer.concat([header, dump])]);
}

const MARKERS = ['#CD:BEGIN#', '#CD:END#', '#CD:ERROR CANNOT DUMP#', '63430200', 'End of dump'];

export const printedDump = (): Target =>
  targetOf(['zephyr-log', 'crashcatcher-hex'], (seed, random) => mutateText(seed, random, MARKERS));

export function espDumps(): Target {
  const seeds = [XTENSA, RISCV].flatMap((firmware) =>
    [0x0003, 0x0104].flatMap((version) => {
      const { bytes, body, lines } = espDump(firmware, usualTasks(firmware), { version });
      return [bytes, version > 0x100 ? body : bytes, Buffer.from(lines.join('\r\n'))];
    }),
  );
  const mutate = (seed, random) =>
    seed[0] === '='.charCodeAt(0)
      ? mutateText(seed, random, ['CORE DUMP START', 'CORE DUMP END', 'AAAA'])
      : mutateDump(seed, random);
  return targetOf(['esp-idf'], mutate, seeds, [XTENSA.elf, RISCV.elf]);
}

const FAULT_WORDS = [
  '\nBacktrace: 0x400d1000:0x3ffb1000 0x400d2000:0x3ffb1020 |<-CORRUPTED\n',
  '\nCore 1 register dump:\n',
  '\n>>> ZEPHYR FATAL ERROR 2\n',
  '\nPANIC!!! \n base: 0x20000a00\n size: 00000080\n',
  '\nFault on thread a\n',
  '\n--- Corrected in Snout ---\nprocessor = xtensa\npc = unknown\n',
  '\npc lr sp\n',
  'r0-r99: ',
  'ffffffffffffffff',
  'sp+',
];

export function faultText(): Target {
  const lists = dumpInputs('raw-ram').flatMap(({ extraPaths }) => extraPaths.map(readBytes));
  const mutate = (seed, random) => mutateText(seed, random, FAULT_WORDS);
  const { make, read } = targetOf(['fault-text'], mutate, lists);
  const catalog = catalogOf(dumpInputs('fault-text')[0].elf);
  return {
    make,
    read(input) {
      const text = Buffer.from(input).toString();
      previewPaste({ text, corrections: { registers: { sp: 0x20000a48 } } }, catalog);
      return read(input);
    },
  };
}
