import { AT } from '../dwarf/constants.ts';
import type { Die } from '../dwarf/die.ts';
import type { Symbolizer } from '../symbols/symbolizer.ts';
import { RECORD_TAGS } from './types.ts';

/** Finds the members of a struct that one unit only declares. Units are read until one has them. */
export class Definitions {
  private readonly byPlainName = new Map<string, Die[]>();
  private unitsRead = 0;

  constructor(private readonly symbolizer: Symbolizer) {}

  of(declaration: Die): Die | undefined {
    const { symbolizer } = this;
    const { units, sections } = symbolizer.debugInfo;
    const plainName = declaration.string(AT.name);
    if (plainName === undefined) return undefined;
    const name = symbolizer.qualifiedName(declaration);
    for (let tried = 0; ;) {
      const candidates = this.byPlainName.get(plainName) ?? [];
      const found = candidates.slice(tried).find((die) => symbolizer.qualifiedName(die) === name);
      const next = found ? undefined : units[this.unitsRead];
      if (!next) return found;
      tried = candidates.length;
      this.unitsRead++;
      sections.attempt(() => this.add(next.root));
    }
  }

  private add(root: Die): void {
    for (const die of RECORD_TAGS.flatMap((tag) => root.descendants({ tag }))) {
      const name = die.raw(AT.declaration) ? undefined : die.string(AT.name);
      if (name === undefined) continue;
      const others = this.byPlainName.get(name);
      if (others) others.push(die);
      else this.byPlainName.set(name, [die]);
    }
  }
}
