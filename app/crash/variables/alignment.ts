import { AT, ATE } from '../../firmware/dwarf/constants.ts';
import { MAX_TYPE_DEPTH, tooDeep, type RecordType, type Typed, type Types } from './types.ts';

const known = new WeakMap<RecordType, number>();

/** DWARF states only an alignment that the source asked for. Otherwise it is the widest member's. */
export function alignmentOf(typed: Typed, types: Types, depth = 0): number {
  if (depth > MAX_TYPE_DEPTH) throw tooDeep();
  const { type } = types.complete(typed);
  if (type.kind === 'array') return alignmentOf(type.element, types, depth + 1);
  if (type.kind === 'number' && type.encoding === ATE.complexFloat) return type.size / 2 || 1;
  if (type.kind === 'memberPointer' && type.isToFunction) return type.size / 2;
  if (type.kind !== 'record') return type.size || 1;
  const alignment =
    known.get(type) ?? (type.die.number(AT.alignment) || ofMembers(type, types, depth));
  known.set(type, alignment);
  return alignment;
}

function ofMembers({ layout, size }: RecordType, types: Types, depth: number): number {
  let widest = 1;
  for (const { die, typed, bitOffset, bitSize } of layout().members) {
    const alignment = die.number(AT.alignment) || alignmentOf(typed(), types, depth + 1);
    const isPacked = bitSize === undefined && (bitOffset ?? 0) % (8 * alignment) !== 0;
    if (isPacked) return 1;
    widest = Math.max(widest, alignment);
  }
  return (size ?? 0) % widest === 0 ? widest : 1;
}
