// Spells a type as C declares it, such as `int (*)(const char *)`, or as Rust does.
import { AT, LANG, TAG } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import { isC } from '../../firmware/symbols/names.ts';
import type { Symbolizer } from '../../firmware/symbols/symbolizer.ts';
import { dimensionsOf, fixedCountOf } from './types.ts';

/** How many entries one name may draw on; the rest is an ellipsis. */
const MAX_NAME_PARTS = 200;

const QUALIFIERS: Partial<Record<number, string>> = {
  [TAG.constType]: 'const',
  [TAG.volatileType]: 'volatile',
  [TAG.restrictType]: 'restrict',
  [TAG.atomicType]: '_Atomic',
};
const SIGILS: Partial<Record<number, string>> = {
  [TAG.pointerType]: '*',
  [TAG.referenceType]: '&',
  [TAG.rvalueReferenceType]: '&&',
  [TAG.ptrToMemberType]: '::*',
};
const KEYWORDS: Partial<Record<number, string>> = {
  [TAG.structureType]: 'struct',
  [TAG.classType]: 'class',
  [TAG.unionType]: 'union',
  [TAG.enumerationType]: 'enum',
};

export function typeName(type: Die, symbolizer: Symbolizer): string {
  let parts = 0;

  /** `inner` is what has been built around the place of the variable's name. */
  function spell(die: Die | undefined, inner: string, qualifiers: string[]): string {
    const named = (name: string): string =>
      [...qualifiers, name].join(' ') + (/^$|^\[/.test(inner) ? inner : ` ${inner}`);
    if (!die) return named('void');
    if (++parts > MAX_NAME_PARTS) return '…';
    const next = die.reference(AT.type);
    const qualifier = QUALIFIERS[die.tag];
    if (qualifier) return spell(next, inner, [...new Set([...qualifiers, qualifier])]);
    const sigil = SIGILS[die.tag];
    if (sigil && !(die.unit.language === LANG.rust && die.raw(AT.name))) {
      const owner = die.reference(AT.containingType);
      const after = qualifiers.length > 0 ? [...qualifiers, inner].join(' ').trimEnd() : inner;
      return spell(next, (owner ? spell(owner, '', []) : '') + sigil + after, []);
    }
    if (die.tag === TAG.arrayType && die.unit.language === LANG.rust)
      return named(`[${spell(next, '', [])}; ${dimensionsOf(die).map(fixedCountOf).join()}]`);
    const bracketed = /^$|^\[/.test(inner) ? inner : `(${inner})`;
    if (die.tag === TAG.arrayType) {
      const bounds = dimensionsOf(die).map((one) => `[${fixedCountOf(one) ?? ''}]`);
      return spell(next, bracketed + bounds.join(''), qualifiers);
    }
    if (die.tag === TAG.subroutineType) return spell(next, `${bracketed}(${parameters(die)})`, []);
    return named(ownName(die, symbolizer));
  }

  function parameters(die: Die): string {
    return die
      .children()
      .filter((child) => !child.raw(AT.artificial))
      .map((child) =>
        child.tag === TAG.unspecifiedParameters ? '...' : spell(child.reference(AT.type), '', []),
      )
      .join(', ');
  }

  return spell(type, '', []);
}

function ownName(die: Die, symbolizer: Symbolizer): string {
  const keyword = KEYWORDS[die.tag];
  const chain = die.withDeclarations();
  if (!chain.some((one) => one.raw(AT.name))) return `${keyword ?? 'type'} {…}`;
  const name = symbolizer.qualifiedName(die) ?? '?';
  // rustc leaves the comma out of a tuple of one.
  const isTuple = die.unit.language === LANG.rust && /^\(.*[^,]\)$/.test(name);
  if (isTuple && die.children().length === 1) return `${name.slice(0, -1)},)`;
  return keyword && isC(die.unit.language) ? `${keyword} ${name}` : name;
}
