// The maps that GNU ld, gold and lld write with -Map. Those of Keil and IAR are in vendor-maps.ts.
import { addressFromBigInt, type Address } from '../../base/address.ts';
import type { AddressRange } from '../../firmware/elf/range-index.ts';
import type { Build, BuildSection } from './build.ts';
import type { DeclaredRegion } from './regions.ts';
import { readArmlinkMap, readIarMap } from './vendor-maps.ts';

/** A part of an object file, or something that the linker itself put into a section. */
export interface InputSection extends AddressRange {
  name: string;
  /** Null for the linker's own. An archive's member is `libc.a(puts.o)`. */
  object: string | null;
}

export interface MapSection {
  name: string;
  address: Address;
  size: number;
  inputs: InputSection[];
}

export interface LinkerMap {
  /** gold and lld list none. */
  regions: DeclaredRegion[];
  sections: MapSection[];
  /** Instead of `sections`, from a linker whose map does not name the ELF's sections. */
  inputs?: InputSection[];
}

const NUMBER = '0x([0-9a-f]{1,16})';
/** A name may contain spaces. It must not end in one, or a long run of spaces would take quadratic time. */
const NAME = '(\\S(?:.*?\\S)??)';
const GNU_REGION = new RegExp(`^\\s*${NAME}\\s+${NUMBER}\\s+${NUMBER}(?:\\s+(\\S+))?$`, 'i');
const GNU_ROW = new RegExp(`^( ?)${NAME}??\\s+${NUMBER}\\s+${NUMBER}(?:\\s+(.*))?$`, 'i');
const GNU_DATA = /^(BYTE|SHORT|LONG|S?QUAD|ASCIZ)\b/;
const GNU_START = /^(Linker script and memory map|Memory map)\s*$/m;
const LLD_HEAD = /^\s*(VMA\s+LMA|Address)\s+Size\s+Align\s+Out\s+In\s+Symbol\s*$/m;
/** A longer line is a mangled name, of which nothing is needed. */
const MAX_LINE_LENGTH = 20_000;
/** How far a section may go on after its last input, as linkers round its size up. */
const MAX_TAIL_BYTES = 7;

const numberOf = (digits: string): number =>
  digits.length <= 13 ? parseInt(digits, 16) : addressFromBigInt(BigInt(`0x${digits}`));

/** Undefined if the text is no map. Lines that say nothing of sizes are passed over. */
export function readLinkerMap(text: string): LinkerMap | undefined {
  const lines = (): string[] => text.split(/\r\n?|\n/).map((line) => line.trimEnd());
  const lld = LLD_HEAD.exec(text.slice(0, 4096));
  if (lld) return { regions: [], sections: readLld(lines(), lld[1] !== 'Address') };
  // ld translates its headings, but not the name of the region that holds everything.
  if (!GNU_START.test(text) && !/^\*default\* +0x/m.test(text))
    return readArmlinkMap(text) ?? readIarMap(text);
  return readGnu(lines());
}

function readGnu(lines: string[]): LinkerMap {
  const lastRegion = lines.findIndex((line) => line.startsWith('*default*'));
  const regions: DeclaredRegion[] = [];
  for (let i = lastRegion - 1; i >= 0; i--) {
    if (lines[i] === '') continue;
    const [, name, origin, length, attributes = ''] = GNU_REGION.exec(lines[i]!) ?? [];
    if (name === undefined) break;
    regions.unshift({
      name,
      origin: numberOf(origin!),
      length: Number(BigInt(`0x${length}`)),
      attributes,
    });
  }
  const sections: MapSection[] = [];
  const first = lastRegion >= 0 ? lastRegion : lines.findIndex((line) => GNU_START.test(line));
  /** A name that is too long for its column has a line to itself. */
  let lone = '';
  for (const line of lines.slice(first + 1)) {
    if (line === '' || line.length > MAX_LINE_LENGTH) continue;
    const row = GNU_ROW.exec(/^\s+0x/.test(line) ? lone + line : line);
    lone = /^ ?(\S+|\*\* .*)$/.test(line) ? line : '';
    if (!row) continue;
    const [, indent, name, address, size, rest = ''] = row;
    const [start, length] = [numberOf(address!), numberOf(size!)];
    const inputs = sections.at(-1)?.inputs;
    const place = { start, end: start + length };
    if (name && !indent) sections.push({ name, address: start, size: length, inputs: [] });
    else if (length === 0 || /^\*\*? ?(zero )?fill/.test(name ?? '')) continue;
    else if (GNU_DATA.test(rest)) inputs?.push({ ...place, name: 'script data', object: null });
    else if (name?.startsWith('** ')) inputs?.push({ ...place, name: name.slice(3), object: null });
    else if (name && rest)
      inputs?.push({ ...place, name, object: rest === 'linker stubs' ? null : rest });
  }
  return { regions, sections };
}

function readLld(lines: string[], hasLoadAddress: boolean): MapSection[] {
  const pattern = hasLoadAddress
    ? /^\s*([0-9a-f]{1,16}) +[0-9a-f]+ +([0-9a-f]{1,16}) +\d+ ( *)(.*)$/
    : /^\s*([0-9a-f]{1,16}) +([0-9a-f]{1,16}) +\d+ ( *)(.*)$/;
  const sections: MapSection[] = [];
  for (const line of lines) {
    const [, address, size, indent, text] = pattern.exec(line) ?? [];
    if (text === undefined || indent!.length > 8) continue;
    const [start, length] = [numberOf(address!), numberOf(size!)];
    const inputs = sections.at(-1)?.inputs;
    const place = { start, end: start + length };
    const split = text.lastIndexOf(':(');
    if (indent === '') {
      if (!text.includes('='))
        sections.push({ name: text, address: start, size: length, inputs: [] });
    } else if (length === 0) continue;
    else if (GNU_DATA.test(text)) inputs?.push({ ...place, name: 'script data', object: null });
    else if (split > 0) {
      const object = text.slice(0, split);
      const name = text.slice(split + 2, -1).replace(/\+0x[0-9a-f]+$/, '');
      inputs?.push({ ...place, name, object: object === '<internal>' ? null : object });
    }
  }
  return sections;
}

/** Gives what the map puts into a section, or undefined if it has no such section. */
export function inputsBySection({
  sections,
  inputs,
}: LinkerMap): (section: BuildSection) => InputSection[] | undefined {
  const keyOf = ({ name, address, size }: MapSection | BuildSection): string =>
    `${name} ${address} ${size}`;
  const listed = new Map(sections.map((one) => [keyOf(one), one.inputs]));
  if (!inputs) return (section) => listed.get(keyOf(section));
  return ({ address, runSize, alignment }) => {
    const limit = address + runSize;
    const inside = inputs.filter(({ start, end }) => start < limit && end > address);
    const tail = limit - inside.reduce((last, { end }) => Math.max(last, end), -Infinity);
    const fits = tail >= 0 && tail <= Math.max(MAX_TAIL_BYTES, alignment - 1);
    return fits && inside.every(({ start }) => start >= address) ? inside : undefined;
  };
}

/** Why the map is not from the link that made `build`, or undefined if it is. */
export function mismatchOf(map: LinkerMap, build: Build): string | undefined {
  const inputsOf = inputsBySection(map);
  const odd = build.sections.find((one) => one.content !== null && one.size > 0 && !inputsOf(one));
  if (!odd) return undefined;
  if (map.inputs) return `what it lists does not fill the ELF's section ${odd.name}`;
  const namesake = map.sections.find(({ name }) => name === odd.name);
  if (!namesake) return `it has no section ${odd.name}`;
  return namesake.size === odd.size
    ? `its ${odd.name} is at another address`
    : `its ${odd.name} has ${namesake.size} bytes, and the ELF's has ${odd.size}`;
}
