// Opens the map and the snapshot that a command names, and prints what is wrong with them.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SnoutError } from '../../../../../app/base/error.ts';
import type { RegisterDump } from '../../../../../app/chips/registers/dump.ts';
import { countRegisters } from '../../../../../app/chips/registers/model.ts';
import { describeProblems } from '../../../../../app/chips/registers/read-map.ts';
import { findHome } from '../../../../base/places.ts';
import { MappedChip, type ChipHost } from '../../../../chips/mapped-chip.ts';
import { tell, warn } from '../../output.ts';
import type { MapOptions } from './declare.ts';

const MAX_PROBLEMS_SHOWN = 5;

export function commandHost({ home }: MapOptions): ChipHost {
  const invalid = (message: string): SnoutError => new SnoutError('INVALID_ARGUMENT', message);
  return {
    async withStore(work) {
      const { Store, STORE_FILE } = await import('../../../../store/store.ts');
      if (!existsSync(join(findHome(home), STORE_FILE))) return undefined;
      const store = new Store(findHome(home));
      try {
        return await work(store);
      } finally {
        store.close();
      }
    },
    // A map in a file needs no store, so a store that cannot be opened does not stop the command.
    warn,
    savedOverridesError: (name, { message }) =>
      invalid(
        `The overrides that are saved for ${name} cannot be applied. ${message} Fix that file, or add --no-saved-overrides.`,
      ),
    inMemoryError: (name) =>
      invalid(
        `The registers of ${name} are in memory: use --snapshot or --simulate. If it is an I2C chip, give --address-bits and -a.`,
      ),
    addressBitsError: (name) =>
      invalid(`--address-bits is for an SVD. The map of ${name} gives its own.`),
  };
}

/** Applies the overrides that are saved for the map, and then those of `--overrides`. */
export async function openChip(name: string, options: MapOptions): Promise<MappedChip> {
  const chip = await MappedChip.open(commandHost(options), { name }, options);
  if (chip.savedOverrides)
    tell(`Applied the overrides that are saved for ${chip.map.name}: ${chip.savedOverrides}`);
  return chip;
}

/** The same, but it also prints the map's problems, and refuses a map with no registers. */
export async function openMap(
  source: string,
  options: MapOptions,
  maxProblems = MAX_PROBLEMS_SHOWN,
): Promise<MappedChip> {
  const chip = await openChip(source, options);
  const { map } = chip;
  // Problems with no line come from the user's overrides, and are always shown.
  const problems = describeProblems(map, source);
  const shown = problems.filter((_, i) => i < maxProblems || map.problems[i]!.line === null);
  shown.forEach(warn);
  if (shown.length < problems.length)
    warn(`${source}: \`snout regs show\` lists all ${problems.length} faults.`);
  if (countRegisters(map) === 0)
    throw new SnoutError('INVALID_ARGUMENT', `${source}: This map has no registers.`);
  return chip;
}

export async function dumpSnapshot(
  chip: MappedChip,
  file: string,
  names: string[],
): Promise<RegisterDump> {
  const { readCrashInput } = await import('../../../../crash/wrappings/crash-input.ts');
  const { bytes } = await readCrashInput(file, {}, warn);
  const { dump, problems } = await chip.dumpCrash(bytes, file, names);
  for (const problem of problems) warn(`${file}: ${problem}`);
  if (dump.registers.length === 0)
    warn(`${file}: Its memory regions hold no register of ${chip.map.name}.`);
  return dump;
}
