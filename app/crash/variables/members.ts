// How a struct, class, union or Rust enum is laid out.
import { AT, TAG } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import { decodeIn } from '../../firmware/dwarf/operations.ts';
import { once } from '../../base/memoize.ts';
import type { Typed, Types } from './types.ts';

export interface Member {
  /** Null for a base class, and for an anonymous struct or union. */
  name: string | null;
  isBase: boolean;
  typed: () => Typed;
  /** Null for a virtual base, which `die` says how to find. */
  bitOffset: number | null;
  /** Set for a bit-field. */
  bitSize: number | undefined;
  die: Die;
}

export interface Variant {
  /** Undefined for the variant that holds when no other does. */
  discriminant: bigint | undefined;
  member: Member;
}

export interface Layout {
  members: Member[];
  templateTypes: Die[];
  /** For a Rust enum. */
  choice?: { tag: Member | undefined; variants: Variant[] };
}

/** Before DWARF 5, a static member is a member that is only declared. */
const takesRoom = (die: Die): boolean =>
  die.tag === TAG.inheritance ||
  (die.tag === TAG.member && !die.raw(AT.declaration) && !die.raw(AT.external));

export function readLayout(record: Die, types: Types): Layout {
  const children = record.children();
  const part = children.find(({ tag }) => tag === TAG.variantPart);
  return {
    members: children.filter(takesRoom).map((die) => readMember(die, types)),
    templateTypes: children.filter(({ tag }) => tag === TAG.templateTypeParameter),
    choice: part && readChoice(part, types),
  };
}

function readChoice(part: Die, types: Types): Layout['choice'] {
  const tag = part.reference(AT.discr);
  const variants = part.children().flatMap((variant) => {
    const member = variant.tag === TAG.variant && variant.children().find(takesRoom);
    if (!member) return [];
    return [{ discriminant: variant.integer(AT.discrValue), member: readMember(member, types) }];
  });
  return { tag: tag && readMember(tag, types), variants };
}

function readMember(die: Die, types: Types): Member {
  const typed = once(() => types.of(die));
  const bitSize = die.number(AT.bitSize);
  const isBase = die.tag === TAG.inheritance;
  const name = die.string(AT.name) ?? null;
  return { name, isBase, typed, bitOffset: bitOffsetOf(die, typed, bitSize), bitSize, die };
}

function bitOffsetOf(die: Die, typed: () => Typed, bitSize = 0): number | null {
  const exact = die.number(AT.dataBitOffset);
  if (exact !== undefined) return exact;
  const byteOffset = byteOffsetOf(die);
  if (byteOffset === null) return null;
  // The older form counts from the top bit of a container, and is negative in some packed structs.
  const stated = die.integer(AT.bitOffset);
  if (stated === undefined) return 8 * byteOffset;
  const fromTop = Number(BigInt.asIntN(32, stated));
  if (!die.unit.body.littleEndian) return 8 * byteOffset + fromTop;
  const containerSize = die.number(AT.byteSize) ?? typed().type.size ?? 0;
  return 8 * (byteOffset + containerSize) - fromTop - bitSize;
}

function byteOffsetOf(die: Die): number | null {
  const expression = die.block(AT.dataMemberLocation);
  if (!expression) return die.number(AT.dataMemberLocation) ?? 0;
  const [first, other] = decodeIn(die.unit, expression);
  return first?.name === 'plusUconst' && !other ? Number(first.operands[0]) : null;
}
