import { addressFromBigInt, type Address } from '../../base/address.ts';
import { AT } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import { withBounds } from './bounds.ts';
import type { ExpressionContext } from './locate.ts';
import type { Member } from './members.ts';
import { Missing, OPTIMISED_OUT } from './missing.ts';
import type { Storage } from './storage.ts';
import type { Type, Typed } from './types.ts';
import type { Variable } from './variable.ts';

/** How many base classes and anonymous members are searched for one name. */
export const MAX_SEARCHED_PARTS = 256;
const MAX_NUMBER_BYTES = 32;

/** Bits with a type. Nothing is read until it is asked for, and what is missing then throws. */
export class Value {
  readonly typed: Typed;

  /** @param fieldBits Set for a bit-field. */
  constructor(
    readonly context: ExpressionContext,
    typed: Typed,
    readonly storage: Storage,
    private readonly fieldBits?: number,
  ) {
    this.typed = withBounds(context.target.types.complete(typed), context);
  }

  static of(variable: Die, context: ExpressionContext): Value {
    return new Value(context, context.target.types.of(variable), context.locate(variable));
  }

  get type(): Type {
    return this.typed.type;
  }

  get bitSize(): number {
    return this.fieldBits ?? 8 * (this.type.size ?? 0);
  }

  /** A number's bits, without a sign. */
  bits(): bigint {
    if (this.bitSize > 0 && this.bitSize <= 8 * MAX_NUMBER_BYTES)
      return this.storage.bits(this.bitSize);
    throw new Missing('unreadable', `A number cannot have ${this.bitSize} bits.`);
  }

  /** What a pointer holds. */
  pointer(): Address {
    return addressFromBigInt(this.bits());
  }

  /** Another value within this one's storage, or just beyond it. */
  at(byteOffset: number, typed: Typed): Value {
    return new Value(this.context, typed, this.storage.slice(8 * byteOffset));
  }

  inMemory(address: Address, typed: Typed): Value {
    return new Value(this.context, typed, this.context.target.storageAt(address));
  }

  member({ typed, bitOffset, bitSize, die }: Member): Value {
    const { context, storage } = this;
    if (bitOffset !== null) return new Value(context, typed(), storage.slice(bitOffset), bitSize);
    // A virtual base is where the object's table of virtual functions says.
    if (storage.address === undefined) throw OPTIMISED_OUT;
    const expression = die.block(AT.dataMemberLocation)!;
    const { bits } = context.evaluate(expression, die.unit, BigInt(storage.address));
    return this.inMemory(addressFromBigInt(bits), typed());
  }

  /** This value, then its base classes and anonymous members at any depth, the nearest first. */
  withBases(): Value[] {
    const parts: Value[] = [this];
    for (const part of parts) {
      if (part.type.kind !== 'record') continue;
      for (const member of part.type.layout().members) {
        const isSearched = member.name === null && member.bitOffset !== null;
        if (isSearched && parts.length < MAX_SEARCHED_PARTS) parts.push(part.member(member));
      }
    }
    return parts;
  }

  /** The member of this name, as the language would look it up. */
  find(name: string): Value | undefined {
    for (const part of this.withBases()) {
      const members = part.type.kind === 'record' ? part.type.layout().members : [];
      const member = members.find((one) => one.name === name);
      if (member) return part.member(member);
    }
    return undefined;
  }
}

/** A member or element. Finding its value may throw. */
export interface ValuePart {
  name: string;
  isBase?: boolean;
  /** In a map: what names the entry. */
  key?: () => Value;
  value: () => Value;
}

/** How a value is presented. */
export interface ValueView {
  shape: Variable['shape'];
  /** Stands for the whole. Without it, the parts are summarised. */
  text?: string;
  /** Comes before that summary. */
  heading?: string;
  /** How the summary is punctuated, if not as C's `{x = 1}`. */
  marks?: { open: string; close: string; afterName?: string };
  bits?: bigint;
  pointsTo?: Address;
  note?: string;
  parts?: { count: number; at: (index: number) => ValuePart };
}

export function listOf(count: number, element: (index: number) => Value): ValueView {
  const at = (index: number): ValuePart => ({ name: `[${index}]`, value: () => element(index) });
  return { shape: 'list', parts: { count, at } };
}
