// Names a kernel's object by the variable that is it, or that holds its address.
import type { Address } from '../../base/address.ts';
import { memoize, once } from '../../base/memoize.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { STT } from '../../firmware/elf/symbol-list.ts';
import type { ElfSymbol } from '../../firmware/elf/symbols.ts';
import { globalsOf } from '../variables/globals.ts';
import { unlessMissing } from '../variables/missing.ts';
import type { Type } from '../variables/types.ts';
import { findAnyOf } from './find-words.ts';
import type { TypedMemory } from './typed-memory.ts';

const MAX_DEPTH = 16;
/** A handle is copied to few variables, however many stacks hold it. */
const MAX_HOLDERS = 64;

/** A variable, or a member or element of one. */
export interface NamedPart {
  /** Such as `ports[1].lock`. */
  name: string;
  type: Type;
}

export interface PlacedPart extends NamedPart {
  address: Address;
}

export class ObjectNames {
  /** @param ignored The kernel's own variables, whose names tell a user nothing. */
  constructor(
    private readonly memory: TypedMemory,
    private readonly ignored?: RegExp,
  ) {}

  /** The variable, member or element that is the object of this size at `address`. */
  variableAt(address: Address, size: number): string | null {
    const isObject = ({ type }: NamedPart): boolean => type.kind === 'record' && type.size === size;
    return this.partsAt(address).findLast(isObject)?.name ?? null;
  }

  /** For each address that a pointer variable, member or element holds, the name of one such. */
  handlesTo(addresses: Address[], unlessNamed?: RegExp): Map<Address, string> {
    const names = new Map<Address, string>();
    for (const [address, places] of this.placesOf(new Set(addresses))) {
      const holders = places.flatMap((place) => {
        const part = this.partsAt(place).at(-1);
        return part?.type.kind === 'pointer' && !unlessNamed?.test(part.name) ? [part.name] : [];
      });
      const depth = (name: string): number => name.split(/[.[]/).length;
      const [plainest] = holders.sort((a, b) => depth(a) - depth(b));
      if (plainest) names.set(address, plainest);
    }
    return names;
  }

  /** What begins at `address`, from the outermost: a variable, its first member, and so on. */
  partsAt(address: Address): NamedPart[] {
    return this.partsAround(address).filter((part) => part.address === address);
  }

  /** What holds the byte at `address`, from the outermost. */
  partsAround(address: Address): PlacedPart[] {
    const symbol = this.symbolAt(address);
    let part = symbol && this.variableOf(symbol);
    let offset = address - (symbol?.address ?? 0);
    const parts: PlacedPart[] = [];
    for (let depth = 0; part && depth < MAX_DEPTH; depth++) {
      parts.push({ name: part.name, type: part.type, address: address - offset });
      const outer: NamedPart = part;
      const inner = unlessMissing(() => innerPart(outer, offset));
      [part, offset] = [inner, offset - (inner?.offset ?? 0)];
    }
    return parts;
  }

  private symbolAt(address: Address): ElfSymbol | undefined {
    const untyped = this.untyped();
    const near = untyped[lastAtOrBefore(untyped, address, (one) => one.address)];
    const symbol =
      near && address < near.address + near.size
        ? near
        : this.memory.target.symbolizer.symbols.objectAt(address);
    return symbol && !this.ignored?.test(symbol.name) ? symbol : undefined;
  }

  /** Without optimisation, GCC for Arm gives the symbol of a zeroed static a size but no type. */
  private readonly untyped = once((): ElfSymbol[] =>
    this.memory
      .allSymbols()
      .filter(({ type, size }) => type === STT.none && size > 0)
      .map(({ name, value, size }) => ({ name, address: value, size }))
      .sort((a, b) => a.address - b.address),
  );

  /** Where variables hold each of these words. */
  private placesOf(wanted: Set<Address>): Map<Address, Address[]> {
    const places = new Map<Address, Address[]>();
    const { memory } = this.memory;
    for (const place of findAnyOf(memory, wanted)) {
      const word = memory.word(place)!;
      const known = places.get(word) ?? [];
      if (known.length < MAX_HOLDERS && this.symbolAt(place)) places.set(word, [...known, place]);
    }
    return places;
  }

  private readonly variableOf = memoize((symbol: ElfSymbol): NamedPart | undefined => {
    const { memory } = this;
    const name = symbol.name.replace(/\.lto_priv\.\d+$/, '');
    const plain = memory.global(name);
    if (plain?.address === symbol.address) return { name, type: plain.type };
    // C++ names, a function's statics and namesakes take a search of every unit.
    const global = this.globalsByAddress().get(symbol.address);
    const { types } = memory.target;
    const type = global && unlessMissing(() => types.complete(types.of(global.die)).type);
    return type && { name: global.name, type };
  });

  private readonly globalsByAddress = once(
    () => new Map(globalsOf(this.memory.target).map((global) => [global.address, global])),
  );
}

/** The member or element that holds the byte at `offset`, and where it begins. */
function innerPart(
  { name, type }: NamedPart,
  offset: number,
): (NamedPart & { offset: number }) | undefined {
  if (type.kind === 'array') {
    const element = type.element.type;
    if (!element.size) return undefined;
    const index = Math.floor(offset / element.size);
    return { name: `${name}[${index}]`, type: element, offset: index * element.size };
  }
  for (const member of type.kind === 'record' ? type.layout().members : []) {
    const start = (member.bitOffset ?? Infinity) / 8;
    const inner = start <= offset ? member.typed().type : undefined;
    if (inner && offset < start + (inner.size ?? 0))
      return { name: member.name ? `${name}.${member.name}` : name, type: inner, offset: start };
  }
  return undefined;
}
