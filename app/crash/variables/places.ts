// Where a frame's variables live, to label a stack and to name what a faulting register held.
import { addressFromBigInt, type Address } from '../../base/address.ts';
import type { Core } from '../core/core.ts';
import type { MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import { Activation } from './activation.ts';
import { withBounds } from './bounds.ts';
import { unlessMissing } from './missing.ts';
import type { Storage } from './storage.ts';
import { MAX_TYPE_DEPTH, type Type } from './types.ts';

/** Where `size` bytes of a variable are, from `offset` within it. Registers go by DWARF number. */
export type VariableLocation = { offset: number; size: number } & (
  { register: number } | { address: Address }
);

export interface VariablePlace {
  name: string;
  function: string | null;
  isArgument: boolean;
  size: number | null;
  /** Empty for what is optimised out or computed. */
  homes: VariableLocation[];
  /** The address that a pointer or reference holds, if that is known. */
  pointsTo: Address | null;
  type: Type;
}

/** The variables in scope in a physical frame and in all that is inlined there, innermost first. */
export function placesOf(core: Core, frames: MachineFrame[], index: number): VariablePlace[] {
  const activation = Activation.of(core, frames, index);
  if (!activation) return [];
  return core.symbolize([activation.frame]).flatMap((source, depth) =>
    (unlessMissing(() => activation.declared(depth)) ?? []).flatMap(
      ({ die, name, isArgument }) =>
        unlessMissing((): VariablePlace => {
          const { type } = withBounds(activation.target.types.of(die), activation);
          const { size } = type;
          const storage = activation.locate(die).slice(0, 8 * (size ?? 0));
          const pointer =
            type.kind === 'pointer' ? unlessMissing(() => storage.bits(8 * type.size)) : undefined;
          const pointsTo = pointer === undefined ? null : addressFromBigInt(pointer);
          const homes = homesOf(storage);
          return { name, function: source.function, isArgument, size, homes, pointsTo, type };
        }) ?? [],
    ),
  );
}

function homesOf({ pieces }: Storage): VariableLocation[] {
  const homes: VariableLocation[] = [];
  let bitOffset = 0;
  for (const { source, bitSize, skippedBits } of pieces) {
    const extent = { offset: Math.floor(bitOffset / 8), size: Math.ceil(bitSize / 8) };
    if (source.kind === 'memory')
      homes.push({ ...extent, address: source.address + Math.floor(skippedBits / 8) });
    else if (source.kind === 'bytes' && source.register !== undefined)
      homes.push({ ...extent, register: source.register });
    bitOffset += bitSize;
  }
  return homes;
}

/** C text for the byte at `offset` of a variable, such as `request.header.size`. */
export function memberAt({ name, type }: VariablePlace, offset: number): string {
  return name + (unlessMissing(() => pathTo(type, offset)) ?? '');
}

/** C text for the byte at `offset` from where a pointer points, such as `sensor->gain`. */
export function pointeeAt({ name, type }: VariablePlace, offset: number): string | null {
  if (type.kind !== 'pointer') return null;
  const text = unlessMissing(() => {
    const target = type.target().type;
    const index = target.size ? Math.floor(offset / target.size) : 0;
    const path = pathTo(target, offset - index * (target.size ?? 0));
    if (type.isReference) return index === 0 ? name + path : undefined;
    if (index !== 0) return `${name}[${index}]${path}`;
    if (path === '') return offset === 0 || target.size ? `*${name}` : undefined;
    return path.startsWith('.') ? `${name}->${path.slice(1)}` : `(*${name})${path}`;
  });
  return text ?? null;
}

function pathTo(outer: Type, byteOffset: number): string {
  let [type, offset, path] = [outer, byteOffset, ''];
  for (let depth = 0; depth < MAX_TYPE_DEPTH; depth++) {
    if (type.kind === 'array' && type.element.type.size) {
      path += `[${Math.floor(offset / type.element.type.size)}]`;
      offset %= type.element.type.size;
      type = type.element.type;
      continue;
    }
    // Nothing tells which member of a union is meant.
    if (type.kind !== 'record' || type.isUnion) break;
    const holders = type.layout().members.filter(({ bitOffset, bitSize, typed }) => {
      const bits = bitSize ?? 8 * (typed().type.size ?? Infinity);
      return bitOffset !== null && bitOffset < 8 * (offset + 1) && bitOffset + bits > 8 * offset;
    });
    // An empty base class shares its offset with what follows.
    const member = holders.find(({ isBase }) => !isBase) ?? holders.at(-1);
    if (!member) break;
    if (member.name !== null) path += `.${member.name}`;
    offset -= Math.floor(member.bitOffset! / 8);
    type = member.typed().type;
  }
  return path;
}
