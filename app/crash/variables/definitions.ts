import { memoize } from '../../base/memoize.ts';
import { AT, TAG } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import type { Unit } from '../../firmware/dwarf/unit.ts';
import type { Symbolizer } from '../../firmware/symbols/symbolizer.ts';

const NAMED_TAGS = [
  TAG.structureType,
  TAG.classType,
  TAG.unionType,
  TAG.enumerationType,
  TAG.baseType,
];

/** Finds types by name, such as the members of a struct that one unit only declares. */
export class Definitions {
  constructor(private readonly symbolizer: Symbolizer) {}

  /** Units are read until one has it, `near` first. `plainName` has no scopes. */
  find(plainName: string, qualifiedName: string | undefined, near: Unit): Die | undefined {
    const { symbolizer } = this;
    for (const unit of [near, ...symbolizer.debugInfo.units]) {
      const candidates = this.typesIn(unit === near ? near : symbolizer.splitUnits.whole(unit)).get(
        plainName,
      );
      const found = candidates?.find((die) => symbolizer.qualifiedName(die) === qualifiedName);
      if (found) return found;
    }
    return undefined;
  }

  private readonly typesIn = memoize((unit: Unit): Map<string, Die[]> => {
    const byName = new Map<string, Die[]>();
    unit.sections.attempt(() => {
      for (const die of NAMED_TAGS.flatMap((tag) => unit.root.descendants({ tag }))) {
        const name = die.raw(AT.declaration) ? undefined : die.string(AT.name);
        if (name !== undefined && !byName.get(name)?.push(die)) byName.set(name, [die]);
      }
    });
    return byName;
  });
}
