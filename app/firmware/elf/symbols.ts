import type { Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import type { Reader } from '../../base/reader.ts';
import type { ElfFile } from './elf-file.ts';
import { RangeIndex, type AddressRange } from './range-index.ts';
import { KIND, readEntries, STB_LOCAL, STB_WEAK, type SymbolEntry } from './symbol-entries.ts';

export interface ElfSymbol {
  /** As in the file, so perhaps mangled. */
  name: string;
  /** Without the Thumb bit. */
  address: Address;
  /** For a symbol that states none, the distance to the next symbol or the end of its section. */
  size: number;
}

/** The symbols that begin at one address. */
interface Aliases extends AddressRange {
  entries: SymbolEntry[];
  best?: ElfSymbol;
}

/** The functions and data of an ELF file by address. A damaged table counts as an empty one. */
export class SymbolTable {
  readonly isEmpty: boolean;
  private readonly names: Reader | undefined;
  private readonly functions: RangeIndex<Aliases>;
  private readonly objects: RangeIndex<Aliases>;

  constructor(elf: ElfFile) {
    const table = elf.symbolSection();
    const strings = table && elf.sections[table.link];
    const names = strings && unlessDamaged(() => elf.reader(strings));
    const entries = names && unlessDamaged(() => readEntries(elf, elf.data(table), names.bytes));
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

  private nameOf(entry: SymbolEntry): string {
    return unlessDamaged(() => this.names?.at(entry.nameOffset).string()) ?? '';
  }
}

/** A weak symbol is usually a default, such as one of the many aliases of a default interrupt handler. */
function merit({ kind, binding, start, end }: SymbolEntry): number {
  const strength = binding === STB_WEAK ? 0 : binding === STB_LOCAL ? 1 : 2;
  return (kind === KIND.function ? 8 : 0) + (end > start ? 4 : 0) + strength;
}

/** Groups the symbols by address, and decides the kind and the end of each group. */
function layOut(entries: SymbolEntry[]): { functions: Aliases[]; objects: Aliases[] } {
  const functions: Aliases[] = [];
  const objects: Aliases[] = [];
  let sizedUntil = -Infinity;
  /** The last symbol, if it has no size and so ends where the next begins. */
  let open: Aliases | undefined;
  for (let i = 0; i < entries.length;) {
    const first = i;
    let leader = entries[i++]!;
    const { start } = leader;
    for (; i < entries.length && entries[i]!.start === start; i++) {
      const entry = entries[i]!;
      if ((entry.end - leader.end || entry.kind - leader.kind) > 0) leader = entry;
    }
    const { kind, end } = leader;
    const isSized = end > start;
    if (!isSized && start < sizedUntil) continue;
    const here = i - first === 1 ? [leader] : aliasesOf(leader, entries.slice(first, i));
    if (open) {
      const isInFunction = open === functions.at(-1) && start < open.end;
      if (isInFunction && !isSized && here.every(isLocalLabel)) continue;
      open.end = Math.min(open.end, start);
      open = undefined;
    }
    if (kind === KIND.dataLabel) continue;
    const aliases = { start, end: isSized ? end : leader.sectionEnd, entries: here };
    (kind === KIND.object ? objects : functions).push(aliases);
    if (!isSized) open = aliases;
    else if (end > sizedUntil) sizedUntil = end;
  }
  return { functions, objects };
}

function aliasesOf(leader: SymbolEntry, entries: SymbolEntry[]): SymbolEntry[] {
  return entries.filter(({ kind }) => (kind === KIND.object) === (leader.kind === KIND.object));
}

function isLocalLabel({ kind, binding }: SymbolEntry): boolean {
  return kind <= KIND.codeLabel && binding === STB_LOCAL;
}
