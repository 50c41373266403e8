import type { Address } from '../base/address.ts';
import { unlessDamaged } from '../base/error.ts';
import type { Reader } from '../base/reader.ts';
import {
  EM_ARM,
  isExecutable,
  isLoaded,
  SHT_DYNSYM,
  SHT_SYMTAB,
  type ElfFile,
} from './elf-file.ts';
import { RangeIndex, type AddressRange } from './range-index.ts';

const STT_NOTYPE = 0;
const STT_OBJECT = 1;
const STT_FUNC = 2;
const STT_GNU_IFUNC = 10;
const STB_LOCAL = 0;
const STB_WEAK = 2;
const SHN_XINDEX = 0xffff;
const [DOLLAR, DOT, LOWER_D] = [0x24, 0x2e, 0x64];

export interface ElfSymbol {
  /** As in the file, so perhaps mangled. */
  name: string;
  /** Without the Thumb bit. */
  address: Address;
  /** For a symbol that states none, the distance to the next symbol or the end of its section. */
  size: number;
}

/** A label is a name in a code section that does not say what it names. */
type Kind = 'function' | 'object' | 'label' | 'code-mark' | 'data-mark';

interface Entry extends AddressRange {
  kind: Kind;
  binding: number;
  nameOffset: number;
  sectionEnd: Address;
}

/** The symbols that begin at one address. */
interface Aliases extends AddressRange {
  entries: Entry[];
  best?: ElfSymbol;
}

/** The functions and data of an ELF file by address. A damaged table counts as an empty one. */
export class SymbolTable {
  readonly isEmpty: boolean;
  private readonly names: Reader | undefined;
  private readonly functions: RangeIndex<Aliases>;
  private readonly objects: RangeIndex<Aliases>;

  constructor(elf: ElfFile) {
    const table =
      elf.sections.find(({ type }) => type === SHT_SYMTAB) ??
      elf.sections.find(({ type }) => type === SHT_DYNSYM);
    const strings = table && elf.sections[table.link];
    const names = strings && unlessDamaged(() => elf.reader(strings));
    const entries = names && unlessDamaged(() => readEntries(elf, elf.reader(table), names.bytes));
    const { functions, objects } = layOut(entries ?? []);
    this.names = names;
    this.functions = new RangeIndex(functions);
    this.objects = new RangeIndex(objects);
    this.isEmpty = functions.length + objects.length === 0;
  }

  /** The function whose code is at `address`. */
  functionAt(address: Address): ElfSymbol | undefined {
    return this.bestOf(this.functions.at(address).pop());
  }

  /** The variable or constant that holds `address`. */
  objectAt(address: Address): ElfSymbol | undefined {
    return this.bestOf(this.objects.at(address).pop());
  }

  /** Every name of the function at `address`. */
  aliasesAt(address: Address): string[] {
    const entries = this.functions.at(address).pop()?.entries ?? [];
    return entries.map((entry) => this.nameOf(entry));
  }

  private bestOf(aliases: Aliases | undefined): ElfSymbol | undefined {
    if (!aliases || aliases.best) return aliases?.best;
    const best = aliases.entries.reduce((a, b) => (merit(b) >= merit(a) ? b : a));
    const { start, end } = aliases;
    return (aliases.best = { name: this.nameOf(best), address: start, size: end - start });
  }

  private nameOf(entry: Entry): string {
    return unlessDamaged(() => this.names?.at(entry.nameOffset).string()) ?? '';
  }
}

/** A weak name is usually a stand-in, such as one of the many for a default interrupt handler. */
function merit({ kind, binding, start, end }: Entry): number {
  const strength = binding === STB_WEAK ? 0 : binding === STB_LOCAL ? 1 : 2;
  return (kind === 'label' ? 0 : 8) + (end > start ? 4 : 0) + strength;
}

function readEntries(elf: ElfFile, table: Reader, names: Uint8Array): Entry[] {
  const entries: Entry[] = [];
  const is64 = elf.wordSize === 8;
  while (table.remaining >= (is64 ? 24 : 16)) {
    const nameOffset = table.u32();
    let start = is64 ? 0 : table.u32();
    let size = is64 ? 0 : table.u32();
    const info = table.u8();
    table.skip(1);
    const sectionIndex = table.u16();
    if (is64) {
      start = table.i64();
      size = table.i64();
    }
    const type = info & 15;
    if (sectionIndex === 0 || !names[nameOffset] || size < 0) continue;
    const section =
      sectionIndex === SHN_XINDEX ? elf.loadedSectionAt(start) : elf.sections[sectionIndex];
    let kind: Kind;
    if (type === STT_FUNC || type === STT_GNU_IFUNC) kind = 'function';
    else if (type === STT_OBJECT) kind = 'object';
    else if (type !== STT_NOTYPE || !section || !isExecutable(section)) continue;
    else if (names[nameOffset] === DOT) continue;
    else if (names[nameOffset] !== DOLLAR) kind = 'label';
    else kind = names[nameOffset + 1] === LOWER_D ? 'data-mark' : 'code-mark';
    // Token entries, for one, have addresses of their own in a section that is never loaded.
    if (section && !isLoaded(section)) continue;
    if (kind !== 'object' && kind !== 'data-mark' && elf.machine === EM_ARM) start -= start % 2;
    const sectionEnd = section ? section.address + section.size : start;
    if (kind === 'label' && (start < section!.address || start >= sectionEnd)) continue;
    entries.push({ start, end: start + size, kind, binding: info >> 4, nameOffset, sectionEnd });
  }
  return entries.sort((a, b) => a.start - b.start);
}

/** Decides what each address with symbols begins, and how far that reaches. */
function layOut(entries: Entry[]): { functions: Aliases[]; objects: Aliases[] } {
  const functions: Aliases[] = [];
  const objects: Aliases[] = [];
  let inData = false;
  let sizedUntil = -Infinity;
  /** The last symbol, if it has no size and so ends where the next begins. */
  let open: Aliases | undefined;
  for (let i = 0; i < entries.length;) {
    const { start } = entries[i]!;
    let here: Entry[] = [];
    for (; entries[i]?.start === start; i++) {
      const entry = entries[i]!;
      if (entry.kind === 'data-mark' || entry.kind === 'code-mark') {
        inData = entry.kind === 'data-mark';
      } else here.push(entry);
    }
    if (here.length === 0) continue;
    const { kind } = here.reduce((a, b) => (claim(b) > claim(a) ? b : a));
    here = here.filter((entry) => (entry.kind === 'object') === (kind === 'object'));
    const end = here.reduce((highest, entry) => Math.max(highest, entry.end), start);
    if (end === start && start < sizedUntil) continue;
    if (kind === 'label' && end === start) {
      const isInside = open !== undefined && open === functions.at(-1) && start < open.end;
      if (isInside && here.every(({ binding }) => binding === STB_LOCAL)) continue;
    }
    if (open) open.end = Math.min(open.end, start);
    open = undefined;
    if (kind === 'label' && inData) continue;
    const aliases = { start, end: end > start ? end : here[0]!.sectionEnd, entries: here };
    (kind === 'object' ? objects : functions).push(aliases);
    if (end === start) open = aliases;
    sizedUntil = Math.max(sizedUntil, end);
  }
  return { functions, objects };
}

/** Which of the symbols at an address says best what is there. An empty object may sit anywhere. */
function claim({ kind, start, end }: Entry): number {
  return (end > start ? 4 : 0) + (kind === 'function' ? 2 : kind === 'object' ? 1 : 0);
}
