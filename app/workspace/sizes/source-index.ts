import type { Address } from '../../base/address.ts';
import { baseName } from '../../base/text.ts';
import { Reader } from '../../base/reader.ts';
import { AT, TAG } from '../../firmware/dwarf/constants.ts';
import { DebugInfo } from '../../firmware/dwarf/debug-info.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import { joinSourcePath } from '../../firmware/dwarf/source-path.ts';
import { SplitUnits, type FindSplitFiles } from '../../firmware/dwarf/split-units.ts';
import type { Unit } from '../../firmware/dwarf/unit.ts';
import { EM_ARM, type ElfFile } from '../../firmware/elf/elf-file.ts';
import { RangeIndex, type AddressRange } from '../../firmware/elf/range-index.ts';
import { memoize } from '../../base/memoize.ts';
import { startsAtZero } from '../../firmware/symbols/liveness.ts';
import { linkageNameOf, plainNameOf } from '../../firmware/symbols/names.ts';

const OP = { addr: 0x03, plusUconst: 0x23, addrx: 0xa1, gnuAddrIndex: 0xfb };

/** Forward slashes, and no `.` or `..` that can be done without. */
export function tidyPath(path: string): string {
  const parts: string[] = [];
  for (const [i, part] of path.split(/[\\/]/).entries()) {
    if (part === '.' || (part === '' && i > 0)) continue;
    if (part === '..' && parts.length > 0 && !['..', ''].includes(parts.at(-1)!)) parts.pop();
    else parts.push(part);
  }
  return parts.join('/');
}

/** Finds the source file that was compiled to give a function or variable, by the debug information. */
export class SourceIndex {
  readonly problems: string[];
  private readonly debugInfo: DebugInfo;
  /** Discarded code and token entries claim addresses too, so there may be several. */
  private readonly entries = new Map<Address, Die[]>();
  private readonly unitRanges: RangeIndex<AddressRange & { unit: Unit }>;
  private readonly byBaseName = new Map<string, Set<string>>();

  constructor(
    private readonly elf: ElfFile,
    findSplitFiles?: FindSplitFiles,
  ) {
    this.debugInfo = new DebugInfo(elf);
    const { sections, units, aranges } = this.debugInfo;
    this.problems = sections.problems;
    const ranges: (AddressRange & { unit: Unit })[] = [];
    const splitUnits = new SplitUnits(this.debugInfo, findSplitFiles);
    for (const own of units) {
      if (own.type) continue;
      // A host that cannot look for .dwo files has no advice to give on them.
      const unit = findSplitFiles ? splitUnits.whole(own) : own;
      sections.attempt(() => {
        const path = this.pathOf(unit);
        if (path) {
          const namesakes = this.byBaseName.get(baseName(path)) ?? new Set();
          this.byBaseName.set(baseName(path), namesakes.add(path));
        }
        for (const range of aranges.get(own.offset) ?? own.root.ranges())
          if (!startsAtZero(range)) ranges.push({ ...range, unit });
        this.readEntries(unit);
      });
    }
    this.unitRanges = new RangeIndex(ranges);
  }

  /** @param names The symbols at `address`, as they are written in the table. */
  fileOf(address: Address, names: string[]): string | undefined {
    return this.debugInfo.sections.attempt(() => {
      const chains = (this.entries.get(address) ?? []).map((die) => die.withDeclarations());
      const chain =
        chains.find((one) => isCalled(one, names)) ??
        chains.find(([die]) => address > 1 && die!.tag === TAG.subprogram);
      // After link-time optimisation, only the declaration is in the unit of a real file.
      return (chain && this.pathOf(chain.at(-1)!.unit)) ?? this.fileAt(address);
    });
  }

  /** The file whose code is at `address`, whether or not it is in a function. */
  fileAt(address: Address): string | undefined {
    const [range] = this.unitRanges.at(address);
    return range && this.pathOf(range.unit);
  }

  /** The full path for the bare name in a file symbol, if only one file is so called. */
  complete(name: string): string {
    const [only, another] = this.byBaseName.get(baseName(name)) ?? [];
    return only !== undefined && another === undefined ? only : tidyPath(name);
  }

  private readonly pathOf = memoize(({ root, skeleton }: Unit): string | undefined => {
    const name = root.string(AT.name);
    if (!name || name === '<artificial>') return undefined;
    return tidyPath(joinSourcePath((skeleton?.root ?? root).string(AT.compDir) ?? '', name));
  });

  private readEntries({ root }: Unit): void {
    const add = (address: Address, die: Die): void => {
      const others = this.entries.get(address);
      if (others) others.push(die);
      else this.entries.set(address, [die]);
    };
    const hasThumbBit = this.elf.machine === EM_ARM;
    for (const die of root.descendants({ tag: TAG.subprogram, withCode: true }))
      for (const { start } of die.ranges()) add(hasThumbBit ? start - (start % 2) : start, die);
    for (const die of root.descendants({ tag: TAG.variable })) {
      const address = this.addressOf(die);
      if (address !== undefined) add(address, die);
    }
  }

  private addressOf(variable: Die): Address | undefined {
    const location = variable.block(AT.location);
    if (!location || location.length < 2) return undefined;
    const { unit } = variable;
    const reader = new Reader(location, 'A location in .debug_info', this.elf.littleEndian);
    const operation = reader.u8();
    let address: Address;
    if (operation === OP.addr) address = reader.word(unit.encoding.addressSize);
    else if (operation === OP.addrx || operation === OP.gnuAddrIndex)
      address = unit.addressAt(reader.uleb());
    else return undefined;
    // Clang merges globals into one block, and gives each an offset in it.
    if (location[reader.offset] === OP.plusUconst) {
      reader.skip(1);
      address += reader.uleb();
    }
    return reader.remaining === 0 ? address : undefined;
  }
}

function isCalled(chain: Die[], symbols: string[]): boolean {
  const linkageName = linkageNameOf(chain);
  const name = plainNameOf(chain)?.split('<')[0];
  return symbols.some((symbol) => {
    if (linkageName !== undefined && symbol.startsWith(linkageName)) return true;
    if (!name) return false;
    // A static in a function is `name.0` to GCC and `function.name` to Clang.
    return symbol.startsWith('_Z')
      ? symbol.includes(name.length + name)
      : symbol.split('.').includes(name);
  });
}
