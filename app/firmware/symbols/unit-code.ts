import type { Address } from '../../base/address.ts';
import { AT, LANG, TAG } from '../dwarf/constants.ts';
import type { Die } from '../dwarf/die.ts';
import type { Unit } from '../dwarf/unit.ts';
import { RangeIndex, type AddressRange } from '../elf/range-index.ts';

/** How many frames may be inlined into each other at one address. */
export const MAX_INLINE_DEPTH = 1024;

const FUNCTIONS = { tag: TAG.subprogram, withCode: true };
const INLINED_CALLS = { tag: TAG.inlinedSubroutine, withCode: true, outside: TAG.subprogram };

/** One run of the code of a function, or of a call that was inlined. */
export interface CodeRange extends AddressRange {
  die: Die;
}

/** The functions that a unit describes, by address. Those that the linker discarded are among them. */
export class UnitCode {
  /** False for an assembly file, and for a unit whose entries are in a missing file. */
  readonly describesFunctions: boolean;
  private readonly functions: RangeIndex<CodeRange>;
  private readonly inlinedCalls = new Map<Die, RangeIndex<CodeRange>>();

  constructor(unit: Unit) {
    const isLoneSkeleton = !unit.skeleton && unit.dwoId !== undefined;
    // An assembler's entries say no more than the symbols do, and GNU as sets the Thumb bit in them.
    const units = unit.language === LANG.assembler ? [] : withImports(unit);
    const ranges = units.flatMap(({ root }) => codeRanges(root.descendants(FUNCTIONS)));
    this.describesFunctions = ranges.length > 0 && !isLoneSkeleton;
    this.functions = new RangeIndex(ranges);
  }

  functionsAt(address: Address): CodeRange[] {
    return this.functions.at(address);
  }

  /** The inlined calls that `address` is in, from the innermost out to `subprogram`, which is last. */
  callsAt(subprogram: Die, address: Address): Die[] {
    const calls =
      this.inlinedCalls.get(subprogram) ??
      new RangeIndex(codeRanges(subprogram.descendants(INLINED_CALLS)));
    this.inlinedCalls.set(subprogram, calls);
    // The search is from the inside, since GCC's ranges may stick out of those of their parent.
    let die: Die | undefined;
    for (const call of calls.at(address)) if (!die || call.die.offset > die.offset) die = call.die;
    const chain: Die[] = [];
    for (; die && die.tag !== TAG.subprogram; die = die.parent()) {
      if (die.tag === TAG.inlinedSubroutine && chain.push(die) === MAX_INLINE_DEPTH) break;
    }
    return [...chain, subprogram];
  }
}

function codeRanges(dies: Die[]): CodeRange[] {
  const found: CodeRange[] = [];
  for (const die of dies) {
    for (const { start, end } of die.ranges()) found.push({ start, end, die });
  }
  return found;
}

/** A unit and the partial units whose entries count as its own. */
function withImports(unit: Unit): Unit[] {
  const units = new Set([unit]);
  for (const { root } of units) {
    for (const entry of root.descendants({ tag: TAG.importedUnit })) {
      const imported = entry.reference(AT.import);
      if (imported?.tag !== TAG.partialUnit || units.has(imported.unit)) continue;
      const body = imported.unit.body.at(imported.offset);
      unit.sections.metered(body, () => body.skip(body.remaining));
      units.add(imported.unit);
    }
  }
  return [...units];
}
