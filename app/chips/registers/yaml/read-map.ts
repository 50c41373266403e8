// Reads a YAML map one entry at a time, so that an error affects as little as possible. An error
// never makes the map less safe: a register whose rules cannot be read is not written or polled,
// and a map whose bus settings cannot be read only decodes values.
import { lastAtOrBefore } from '../../../base/search.ts';
import { baseName } from '../../../base/text.ts';
import type { ChipProtocol, Register, RegisterMap } from '../model.ts';
import { sharePage } from '../register-index.ts';
import { check } from '../../../base/yaml/check.ts';
import {
  isMapping,
  YamlDocument,
  type YamlMapping,
  type YamlPath,
} from '../../../base/yaml/document.ts';
import { compact, EntryReader } from './entry.ts';
import { readProtocol } from './protocol.ts';
import { restrictAccess, readRegister } from './register.ts';
import { within } from '../../../base/yaml/scalars.ts';
import { chipSchema, NAME, PROTOCOL } from './schema.ts';

export const MAX_CHIP_REGISTERS = 16_384;
export const MAX_PAGE = 0xffff;

/** A register as the file has it. */
interface ListedRegister {
  name: string;
  value: unknown;
  at: YamlPath;
  line: number;
  page: number | undefined;
}

interface LoadedRegister extends ListedRegister {
  register: Register;
  hasUnknownRules: boolean;
}

function listRegisters(reader: EntryReader, root: YamlMapping): ListedRegister[] {
  const { document } = reader;
  const list = (group: unknown, path: YamlPath, page?: number): ListedRegister[] =>
    Object.entries(isMapping(group) ? group : {}).map(([name, value]) => {
      const at = [...path, name];
      return { name, value, at, line: document.lineOf(at), page };
    });
  const pages = Object.entries(isMapping(root['pages']) ? root['pages'] : {});
  const paged = pages.flatMap(([key, group]) => {
    const at = ['pages', key];
    const { data: page, problems } = check(document, within(0, MAX_PAGE), key);
    if (problems.length > 0) reader.report(at, `"${key}" is not a page number, 0 to ${MAX_PAGE}.`);
    else if (!isMapping(group)) reader.report(at, `Page ${key} must hold registers by name.`);
    return page === undefined ? [] : list(group, at, page);
  });
  return [...list(root['registers'], ['registers']), ...paged].sort((a, b) => a.line - b.line);
}

function loadRegisters(
  reader: EntryReader,
  listed: ListedRegister[],
  dataBits: number,
): LoadedRegister[] {
  const problemLines = reader.document.problems.map(({ line }) => line).sort((a, b) => a - b);
  const lines = new Map<string, number>();
  return listed.flatMap((one, i): LoadedRegister[] => {
    const { name, value, at, line, page } = one;
    const earlier = lines.get(name.toUpperCase());
    if (!NAME.test(name)) reader.report(at, `${name}: A name is letters, digits and underscores.`);
    else if (earlier) reader.report(at, `${name}: The name is already used on line ${earlier}.`);
    else lines.set(name.toUpperCase(), line);
    const read = NAME.test(name) && !earlier && readRegister(reader, name, value, at, dataBits);
    if (!read) return [];

    // Broken YAML is often noticed only on the line after, and may have cost the register a rule.
    const next = listed[i + 1];
    const lastProblem =
      problemLines[lastAtOrBefore(problemLines, next?.line ?? Infinity, Number)] ?? 0;
    const isBroken = lastProblem >= line;
    // A rule is also lost if its key is indented too little, and so looks like the next register.
    const hasLostKey = next && /^(?:access|onRead|onWrite|fields|size|byteOrder)$/.test(next.name);
    const register = page === undefined ? read.register : { ...read.register, page };
    return [
      {
        ...one,
        register,
        hasUnknownRules: read.hasUnknownRules || isBroken || Boolean(hasLostKey),
      },
    ];
  });
}

function fitsAddress(reader: EntryReader, one: LoadedRegister, chip: ChipProtocol): boolean {
  const address = BigInt(one.register.address);
  const fits = (address << BigInt(chip.spi?.addressShift ?? 0)) >> BigInt(chip.addressBits) === 0n;
  const message = `${one.name}: The address does not fit in ${chip.addressBits} bits. Is "addressBits" right?`;
  if (!fits) reader.report([...one.at, 'address'], message);
  return fits;
}

/** One address may hold a register to read and another to write; any other sharing is an error. */
function checkOverlaps(reader: EntryReader, loaded: LoadedRegister[], chip: ChipProtocol): void {
  const increments = chip.i2c?.autoIncrement || chip.spi?.autoIncrement;
  const owners = new Map<number, LoadedRegister[]>();
  for (const one of loaded) {
    const { address, size, access } = one.register;
    const span = increments ? Math.ceil(size / chip.dataBits) : 1;
    const addresses = Array.from({ length: span }, (_, i) => address + i);
    const other = addresses
      .flatMap((at) => owners.get(at) ?? [])
      .find(({ register }) => {
        if (!sharePage(register, one.register)) return false;
        return [access, register.access].sort().join() !== 'read-only,write-only';
      });
    if (other) {
      reader.report(one.at, `${one.name}: It shares an address with ${other.name}.`);
      one.hasUnknownRules = other.hasUnknownRules = true;
    } else for (const at of addresses) owners.set(at, [...(owners.get(at) ?? []), one]);
  }
}

/** Whether any syntax error lies outside the registers. */
function isHeaderBroken(document: YamlDocument, root: YamlMapping): boolean {
  const tops = Object.keys(root)
    .map((key) => ({ key, line: document.lineOf([key]) }))
    .sort((a, b) => a.line - b.line);
  return document.problems.some(({ line }) => {
    const above = tops[lastAtOrBefore(tops, line - 1, (top) => top.line)];
    return above?.key !== 'registers' && above?.key !== 'pages';
  });
}

/** Reads a map in Snout's YAML format. Throws only if the file is no map at all. */
export function readYamlMap(bytes: Uint8Array, file: string): RegisterMap {
  const document = new YamlDocument(bytes, file, 'text');
  const root = document.value;
  if (!isMapping(root) || !('registers' in root || 'pages' in root)) {
    const message = 'This is not a register map: it has no "registers".';
    throw document.errorOf([document.problems[0] ?? { line: 1, message }]);
  }
  const reader = new EntryReader(document);
  const {
    data: header = {},
    invalidKeys,
    hasUnknownKey,
  } = reader.read(chipSchema, root, [], 'The map');
  const listed = listRegisters(reader, root);
  if (listed.length > MAX_CHIP_REGISTERS) {
    const message = `The map has more than the limit of ${MAX_CHIP_REGISTERS} registers.`;
    throw document.errorOf([{ line: listed[MAX_CHIP_REGISTERS]!.line, message }]);
  }
  const all = loadRegisters(reader, listed, header.dataBits ?? 8);

  let isReachable =
    !hasUnknownKey &&
    !Object.keys(PROTOCOL).some((key) => invalidKeys.has(key)) &&
    !isHeaderBroken(document, root);
  const isHeaderValid = isReachable;
  const registersRead = all.map(({ register }) => register);
  const chip = readProtocol(header, registersRead, (at, message) => {
    if (isHeaderValid) reader.report(at, message);
    isReachable = false;
  });
  const loaded = all.filter(
    (one) => invalidKeys.has('addressBits') || fitsAddress(reader, one, chip),
  );
  if (isReachable) checkOverlaps(reader, loaded, chip);
  else reader.report([], 'Until that is corrected, the map decodes values but reaches no chip.');

  const registers = loaded.map(({ name, at, register, hasUnknownRules }) => {
    if (!hasUnknownRules) return register;
    reader.report(at, `${name}: Until that is corrected, it is not written, polled or dumped.`);
    return restrictAccess(register);
  });
  const name = header.name || baseName(file).replace(/\.\w+$/, '');
  return compact<RegisterMap>({
    format: 'yaml',
    name,
    description: header.description,
    vendor: header.vendor,
    chip: isReachable ? chip : undefined,
    peripherals: [{ name, baseAddress: 0, registers }],
    problems: reader.problems,
  });
}
