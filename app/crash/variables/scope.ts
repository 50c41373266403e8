// Which arguments and locals a function, or an inlined call, has at an address.
import type { Address } from '../../base/address.ts';
import { AT, TAG } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import { plainNameOf } from '../../firmware/symbols/names.ts';

/** How many blocks may lie within each other. */
export const MAX_BLOCK_DEPTH = 256;

const BLOCK_TAGS: number[] = [TAG.lexicalBlock, TAG.tryBlock, TAG.catchBlock];

export interface Declared {
  die: Die;
  name: string;
  isArgument: boolean;
}

/**
 * The arguments in their order, then the locals from the outermost block inwards.
 * @param inner The call that is inlined into this one at `pc`. The blocks around it count, even
 * where their ranges say otherwise.
 */
export function declaredAt(call: Die, pc: Address, inner: Die | undefined): Declared[] {
  const around = new Set<number>();
  for (let die = inner?.parent(); die && !die.is(call); die = die.parent()) around.add(die.offset);
  const holdsPc = (block: Die): boolean =>
    around.has(block.offset) ||
    !(block.raw(AT.ranges) ?? block.raw(AT.lowPc)) ||
    block.ranges().some(({ start, end }) => pc >= start && pc < end);

  const found: Die[] = [];
  const visit = (scope: Die, depth: number): void => {
    if (depth > MAX_BLOCK_DEPTH) return;
    const children = childrenOf(scope);
    found.push(...withOmitted(scope, children.filter(isVariable)));
    for (const child of children)
      if (BLOCK_TAGS.includes(child.tag) && holdsPc(child)) visit(child, depth + 1);
  };
  visit(call, 0);
  const declared = found.flatMap((die) => describe(die) ?? []);
  return declared.sort((a, b) => Number(b.isArgument) - Number(a.isArgument));
}

const isVariable = ({ tag }: Die): boolean => tag === TAG.variable || tag === TAG.formalParameter;

const childrenOf = (scope: Die): Die[] =>
  scope
    .children()
    .flatMap((die) => (die.tag === TAG.gnuFormalParameterPack ? die.children() : die));

/** A copy of a function leaves out the variables that it adds nothing about, and reorders others. */
function withOmitted(scope: Die, own: Die[]): Die[] {
  let variables = own;
  const chain = scope.withDeclarations();
  for (let i = 1; i < chain.length && chain[i - 1]!.raw(AT.abstractOrigin); i++) {
    const byOrigin = new Map<number, Die>();
    for (const die of variables)
      for (const { offset } of die.withDeclarations()) byOrigin.set(offset, die);
    const originals = childrenOf(chain[i]!).filter(isVariable);
    variables = [
      ...new Set([...originals.map((die) => byOrigin.get(die.offset) ?? die), ...variables]),
    ];
  }
  return variables;
}

function describe(die: Die): Declared | undefined {
  const chain = die.withDeclarations();
  const isArgument = die.tag === TAG.formalParameter;
  const name = plainNameOf(chain);
  const isExtern = chain.some((one) => one.raw(AT.declaration)) && !die.raw(AT.location);
  // Such as the length of an array. A lambda's captures are marked alike, but have the user's names.
  const isMadeUp =
    !isArgument && /^__|[.$]/.test(name ?? '') && chain.some((one) => one.raw(AT.artificial));
  return name === undefined || isExtern || isMadeUp ? undefined : { die, name, isArgument };
}
