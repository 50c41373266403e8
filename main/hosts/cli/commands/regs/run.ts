// The verbs of `snout regs` that need no chip.
import { resolve } from 'node:path';
import { hex } from '../../../../../app/base/address.ts';
import { SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns } from '../../../../../app/base/text.ts';
import { dumped } from '../../../../../app/chips/registers/dump.ts';
import { parseRegisterValue } from '../../../../../app/chips/registers/parse-value.ts';
import { findHome } from '../../../../base/places.ts';
import { findMap, savedOverrides } from '../../../../chips/registers/find-map.ts';
import { loadMap, shippedMaps, withOverrides } from '../../../../chips/registers/load-map.ts';
import { printJson, printLines, tell, warn } from '../../output.ts';
import { commandHost, dumpSnapshot, openMap } from './input.ts';
import { mapLines, valueLines, withFields } from './print.ts';
import type { MapOptions } from './declare.ts';

export async function list(options: MapOptions): Promise<void> {
  const maps: { name: string; source: string | null; description: string | null }[] = [];
  for (const [name, file] of shippedMaps())
    maps.push({ name, source: null, description: (await loadMap(file)).description ?? null });
  const { MapLibrary } = await import('../../../../chips/registers/map-library.ts');
  const imported = await commandHost(options).withStore((store) => new MapLibrary(store).list());
  for (const { name, source } of imported ?? []) maps.push({ name, source, description: null });
  if (options.json) printJson(maps);
  else
    printLines(
      alignColumns(
        maps.map(({ name, source, description }) => [
          name,
          source ? `imported from ${source}` : description,
        ]),
      ),
    );
}

export async function overrides(
  source: string,
  file: string | undefined,
  options: MapOptions & { clear?: boolean },
): Promise<void> {
  if (file !== undefined && options.clear)
    throw new SnoutError('INVALID_ARGUMENT', 'Give either a file or --clear.');
  const { withStore } = commandHost(options);
  const { map, identity } = await findMap({ name: source }, withStore);
  if (file !== undefined || options.clear) {
    const { problems } = await withOverrides(map, file === undefined ? [] : [file]);
    for (const { message } of problems.slice(map.problems.length)) warn(message);
    const { Store } = await import('../../../../store/store.ts');
    const { OverrideChoices } = await import('../../../../chips/registers/override-choices.ts');
    const store = new Store(findHome(options.home));
    try {
      new OverrideChoices(store).set(identity, file === undefined ? null : resolve(file));
    } finally {
      store.close();
    }
  }
  const saved = await savedOverrides(identity, withStore);
  if (options.json) printJson({ map: map.name, overrides: saved ?? null });
  else if (saved) printLines([saved]);
  else tell(`No overrides are saved for ${map.name}.`);
}

export async function show(source: string, names: string[], options: MapOptions): Promise<void> {
  const { map, index } = await openMap(source, options, Infinity);
  const entries = index.select(names);
  if (!options.json) {
    const title = [map.name, map.description].filter(Boolean).join(': ');
    return printLines([title, ...entries.flatMap((entry) => ['', ...mapLines(entry)])]);
  }
  const wanted = new Set(entries.map(({ register }) => register));
  const peripherals = map.peripherals
    .map((peripheral) => ({
      ...peripheral,
      baseAddress: hex(peripheral.baseAddress),
      registers: peripheral.registers.flatMap((one) =>
        wanted.has(one) ? { ...one, address: hex(one.address) } : [],
      ),
    }))
    .filter(({ registers }) => names.length === 0 || registers.length > 0);
  printJson({ ...map, peripherals });
}

export async function decode(
  source: string,
  name: string | undefined,
  value: string | undefined,
  options: MapOptions & { snapshot?: string },
): Promise<void> {
  const { snapshot, json } = options;
  if ((value === undefined) === (snapshot === undefined))
    throw new SnoutError(
      'INVALID_ARGUMENT',
      'Give either a register and its value, or --snapshot.',
    );
  const chip = await openMap(source, options);
  const { index } = chip;
  if (snapshot !== undefined) {
    const dump = await dumpSnapshot(chip, snapshot, name === undefined ? [] : [name]);
    const registers = dump.registers.map((register) => withFields(index, register));
    return json ? printJson({ ...dump, registers }) : printLines(registers.flatMap(valueLines));
  }
  const entry = index.find(name!, 'inside');
  const shown = withFields(index, dumped(entry, parseRegisterValue(entry.register, value!)));
  if (json) printJson(shown);
  else printLines(valueLines(shown));
}
