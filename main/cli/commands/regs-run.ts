// The verbs of `snout regs` that need no chip.
import { hex } from '../../../app/base/address.ts';
import { SnoutError } from '../../../app/base/error.ts';
import { alignColumns } from '../../../app/base/text.ts';
import { dumped } from '../../../app/registers/dump.ts';
import { parseRegisterValue } from '../../../app/registers/parse-value.ts';
import { RegisterIndex } from '../../../app/registers/register-index.ts';
import { loadMap, shippedMaps } from '../../registers/load-map.ts';
import { printJson, printLines } from '../output.ts';
import { dumpSnapshot, openMap, withMapLibrary } from './regs-input.ts';
import { mapLines, valueLines, withFields } from './regs-print.ts';
import type { MapOptions } from './regs.ts';

export async function list(options: MapOptions): Promise<void> {
  const maps: { name: string; source: string | null; description: string | null }[] = [];
  for (const [name, file] of shippedMaps())
    maps.push({ name, source: null, description: (await loadMap(file)).description ?? null });
  for (const { name, source } of (await withMapLibrary(options, (library) => library.list())) ?? [])
    maps.push({ name, source, description: null });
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

export async function show(source: string, names: string[], options: MapOptions): Promise<void> {
  const map = await openMap(source, options, Infinity);
  const entries = new RegisterIndex(map).select(names);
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
  const index = new RegisterIndex(await openMap(source, options));
  if (snapshot !== undefined) {
    const dump = await dumpSnapshot(index, snapshot, name === undefined ? [] : [name]);
    const registers = dump.registers.map((register) => withFields(index, register));
    return json ? printJson({ ...dump, registers }) : printLines(registers.flatMap(valueLines));
  }
  const entry = index.find(name!);
  const shown = withFields(index, dumped(entry, parseRegisterValue(entry.register, value!)));
  if (json) printJson(shown);
  else printLines(valueLines(shown));
}
