// Reads a kernel's or an allocator's own structures by name, with the offsets that the ELF gives.
// Nothing here throws: what the ELF does not describe, or the crash does not hold, is undefined.
import type { Address } from '../../base/address.ts';
import { memoize } from '../../base/memoize.ts';
import { baseName } from '../../base/text.ts';
import { AT, TAG } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import type { Unit } from '../../firmware/dwarf/unit.ts';
import { listSymbols, type ListedSymbol } from '../../firmware/elf/symbol-list.ts';
import type { Firmware } from '../../firmware/firmware.ts';
import type { CrashMemory } from '../model/memory.ts';
import { DebugTarget } from '../variables/debug-target.ts';
import { ExpressionContext } from '../variables/locate.ts';
import { unlessMissing } from '../variables/missing.ts';
import { isSignedEncoding, type Type, type Typed } from '../variables/types.ts';
import { Value } from '../variables/value.ts';

/** An object of the firmware, at its address in the crash. */
export class TypedObject {
  constructor(private readonly value: Value) {}

  get address(): Address {
    return this.value.storage.address!;
  }

  get type(): Type {
    return this.value.type;
  }

  /** For an array, its number of elements. */
  get length(): number | undefined {
    return this.type.kind === 'array' ? (this.type.count ?? undefined) : undefined;
  }

  /** The first of these that exists. A path is such as `u.xSemaphore.xMutexHolder`. */
  member(...paths: string[]): TypedObject | undefined {
    for (const path of paths) {
      const step = (value: Value | undefined, name: string): Value | undefined => value?.find(name);
      const found = unlessMissing(() => path.split('.').reduce(step, this.value));
      if (found) return new TypedObject(found);
    }
    return undefined;
  }

  /** The elements of an array. Anything else is its own only element. */
  elements(): TypedObject[] {
    const { type } = this;
    if (type.kind !== 'array') return [this];
    const size = type.element.type.size ?? 0;
    const at = (_: unknown, i: number): TypedObject =>
      new TypedObject(this.value.at(i * size, type.element));
    return Array.from({ length: Math.min(type.count ?? 0, MAX_ELEMENTS) }, at);
  }

  /** The value of an integer, an enumeration or a pointer. */
  number(): number | undefined {
    const { type, value } = this;
    const isSigned =
      type.kind === 'number'
        ? isSignedEncoding(type.encoding)
        : type.kind === 'enum' && type.isSigned;
    // Most are plain words, and a kernel has thousands.
    const { memory } = value.context.target;
    const isWord = !isSigned && value.bitSize === 32 && type.size === 4 && memory.wordSize === 4;
    if (isWord && value.storage.address !== undefined) return memory.word(value.storage.address);
    return unlessMissing(() =>
      Number(isSigned ? BigInt.asIntN(value.bitSize, value.bits()) : value.bits()),
    );
  }

  /** What a pointer points to, or would point to if it held `address`. Undefined for null. */
  target(address = this.number()): TypedObject | undefined {
    const { type, value } = this;
    if (type.kind !== 'pointer' || !address) return undefined;
    return unlessMissing(() => new TypedObject(value.inMemory(address, type.target())));
  }

  /** An object of the same type at another address. */
  movedTo(address: Address): TypedObject {
    return new TypedObject(this.value.inMemory(address, this.value.typed));
  }
}

const MAX_ELEMENTS = 4096;
/** What C++ and link-time optimisation add to the name of a static. */
const DECORATION = /^_ZL\d+|\.(lto_priv|llvm)\.\d+$/g;

const nameOfUnit = (unit: Unit): string =>
  unit.sections.attempt(() => unit.root.string(AT.name)) ?? '';

const symbolsOf = new WeakMap<Firmware, Map<string, ListedSymbol[]>>();
const variablesOf = new WeakMap<Unit, Map<string, Die>>();

function variablesIn(unit: Unit): Map<string, Die> {
  const known = variablesOf.get(unit);
  if (known) return known;
  const byName = new Map<string, Die>();
  unit.sections.attempt(() => {
    for (const die of unit.root.children()) {
      const name = die.tag === TAG.variable && die.withDeclarations().at(-1)!.string(AT.name);
      if (name) byName.set(name, die);
    }
  });
  variablesOf.set(unit, byName);
  return byName;
}

export class TypedMemory {
  readonly target: DebugTarget;
  private readonly context: ExpressionContext;

  constructor(
    readonly firmware: Firmware,
    readonly memory: CrashMemory,
  ) {
    this.target = new DebugTarget(firmware, memory);
    this.context = new ExpressionContext(this.target);
  }

  /** Needs no debug information. Of several statics with this name, that of `file` is preferred. */
  symbol(name: string, file?: string): ListedSymbol | undefined {
    const namesakes = this.symbolsByName().get(name);
    return namesakes?.find((one) => file && baseName(one.file ?? '') === file) ?? namesakes?.at(-1);
  }

  allSymbols(): ListedSymbol[] {
    return [...this.symbolsByName().values()].flat();
  }

  private symbolsByName(): Map<string, ListedSymbol[]> {
    const { firmware } = this;
    if (!symbolsOf.has(firmware)) {
      const byName = new Map<string, ListedSymbol[]>();
      for (const one of unlessMissing(() => listSymbols(firmware.elf)) ?? []) {
        const plain = one.name.replace(DECORATION, '');
        if (one.section && !byName.get(plain)?.push(one)) byName.set(plain, [one]);
      }
      symbolsOf.set(firmware, byName);
    }
    return symbolsOf.get(firmware)!;
  }

  /** The path of the source file with this name, if the firmware was built from one. */
  pathOf(file: string): string | undefined {
    const [unit] = this.unitsFrom(file);
    const path = unit && nameOfUnit(unit);
    return path && baseName(path) === file ? path : undefined;
  }

  /** A global or a file's static. `file`, such as `tasks.c`, is searched first, which saves time. */
  global(name: string, file?: string): TypedObject | undefined {
    const symbol = this.symbol(name, file);
    if (!symbol) return undefined;
    for (const unit of this.unitsFrom(file ?? symbol.file)) {
      const die = variablesIn(this.target.symbolizer.splitUnits.whole(unit)).get(name);
      const typed = die && unlessMissing(() => this.target.types.of(die));
      if (typed) return this.objectAt(symbol.value, typed);
    }
    return undefined;
  }

  /** A struct, by its tag, as if it were at `address`. */
  struct(tag: string, address: Address, file?: string): TypedObject | undefined {
    const [near] = this.unitsFrom(file);
    const { types, symbolizer } = this.target;
    const die = near && types.definitions.find(tag, tag, symbolizer.splitUnits.whole(near));
    return die && unlessMissing(() => this.objectAt(address, types.at(die)));
  }

  private objectAt(address: Address, typed: Typed): TypedObject {
    return new TypedObject(new Value(this.context, typed, this.target.storageAt(address)));
  }

  private readonly unitsFrom = memoize((file: string | undefined): Unit[] => {
    const { units } = this.target.symbolizer.debugInfo;
    const isNamed = (unit: Unit): boolean =>
      file !== undefined && baseName(nameOfUnit(unit)) === baseName(file);
    return [...new Set([...units.filter(isNamed), ...units])];
  });
}
