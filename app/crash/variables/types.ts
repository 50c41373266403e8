// The types that DWARF describes, each read when first needed.
import { memoize, once } from '../../base/memoize.ts';
import { AT, ATE, LANG, TAG } from '../../firmware/dwarf/constants.ts';
import { inherited, type Die } from '../../firmware/dwarf/die.ts';
import type { Unit } from '../../firmware/dwarf/unit.ts';
import type { Symbolizer } from '../../firmware/symbols/symbolizer.ts';
import { Definitions } from './definitions.ts';
import { readLayout, type Layout } from './members.ts';
import { Missing } from './missing.ts';

/** How many typedefs, qualifiers, dimensions or base classes may lie within each other. */
export const MAX_TYPE_DEPTH = 128;

export interface Enumerator {
  name: string;
  value: bigint;
}

/** Typedefs and qualifiers leave no trace here. A size is null where it is not stated. */
export type Type =
  | { kind: 'void' | 'function'; size: null }
  | { kind: 'number'; size: number; encoding: number; name: string }
  | { kind: 'enum'; size: number; isSigned: boolean; enumerators: () => Enumerator[] }
  | { kind: 'pointer'; size: number; isReference: boolean; target: () => Typed }
  | { kind: 'memberPointer'; size: number; isToFunction: boolean }
  | ArrayType
  | RecordType;

export interface ArrayType {
  kind: 'array';
  size: number | null;
  element: Typed;
  count: number | null;
  /** The entry whose bound is worked out at run time. */
  variableBound?: Die;
  isRust?: boolean;
}

export interface RecordType {
  kind: 'record';
  size: number | null;
  die: Die;
  isUnion: boolean;
  /** Its members are described in another unit, if at all. */
  isDeclaration: boolean;
  layout: () => Layout;
}

/** A type with its name as the program wrote it. */
export interface Typed {
  type: Type;
  name: () => string;
}

const VOID: Typed = { type: { kind: 'void', size: null }, name: () => 'void' };
export const RECORD_TAGS: number[] = [TAG.structureType, TAG.classType, TAG.unionType];
const ALIAS_TAGS: number[] = [
  TAG.typedef,
  TAG.constType,
  TAG.volatileType,
  TAG.restrictType,
  TAG.atomicType,
];

export const tooDeep = (): Missing =>
  new Missing('unreadable', `Its type nests deeper than the limit of ${MAX_TYPE_DEPTH}.`);

export const isSignedEncoding = (encoding: number | undefined): boolean =>
  encoding === ATE.signed || encoding === ATE.signedChar;

export function arrayOf(element: Typed, count: number | null): ArrayType {
  const { size } = element.type;
  return {
    kind: 'array',
    element,
    count,
    size: count === null || size === null ? null : count * size,
  };
}

/** The types of one firmware. */
export class Types {
  private readonly known = memoize<Unit, Map<number, Typed>>(() => new Map());

  private readonly defined = memoize(({ die }: RecordType): Die | undefined => {
    const name = die.string(AT.name) ?? '';
    return this.definitions.find(name, this.symbolizer.qualifiedName(die), die.unit);
  });
  readonly definitions: Definitions;

  /** @param nameOf Spells a type. */
  constructor(
    private readonly symbolizer: Symbolizer,
    private readonly nameOf: (die: Die) => string,
  ) {
    this.definitions = new Definitions(symbolizer);
  }

  /** The type with its members, or its elements', if any unit has them. That search can be long. */
  complete(typed: Typed): Typed {
    const { type, name } = typed;
    if (type.kind === 'array' && type.size === null)
      return { name, type: { ...type, ...arrayOf(this.complete(type.element), type.count) } };
    const definition = type.kind === 'record' && type.isDeclaration && this.defined(type);
    return definition ? { name, type: this.at(definition).type } : typed;
  }

  /** The type of a variable, a member, or what a pointer points to. */
  of(owner: Die, depth = 0): Typed {
    const die = inherited(owner.withDeclarations(), (one) => one.reference(AT.type));
    return die ? this.at(die, depth) : VOID;
  }

  at(die: Die, depth = 0): Typed {
    if (depth > MAX_TYPE_DEPTH) throw tooDeep();
    const known = this.known(die.unit);
    const typed = known.get(die.offset) ?? {
      type: this.read(die.reference(AT.signature) ?? die, depth + 1),
      name: once(() => this.nameOf(die)),
    };
    known.set(die.offset, typed);
    return typed;
  }

  private read(die: Die, depth: number): Type {
    const { tag } = die;
    const size = die.number(AT.byteSize);
    const { addressSize } = die.unit.encoding;
    if (ALIAS_TAGS.includes(tag)) return this.of(die, depth).type;
    if (RECORD_TAGS.includes(tag)) {
      const isDeclaration = die.raw(AT.declaration) !== undefined;
      const layout = once(() => readLayout(die, this));
      const isUnion = tag === TAG.unionType;
      return { kind: 'record', size: size ?? null, die, isUnion, isDeclaration, layout };
    }
    switch (tag) {
      case TAG.baseType: {
        const encoding = die.number(AT.encoding) ?? ATE.unsigned;
        return { kind: 'number', size: size ?? 0, encoding, name: die.string(AT.name) ?? '' };
      }
      case TAG.pointerType:
      case TAG.referenceType:
      case TAG.rvalueReferenceType:
      case TAG.unspecifiedType: {
        const isReference = tag === TAG.referenceType || tag === TAG.rvalueReferenceType;
        const target = once(() => this.of(die));
        return { kind: 'pointer', size: size ?? addressSize, isReference, target };
      }
      case TAG.ptrToMemberType: {
        const isToFunction = this.of(die, depth).type.kind === 'function';
        return { kind: 'memberPointer', size: (isToFunction ? 2 : 1) * addressSize, isToFunction };
      }
      case TAG.enumerationType:
        return this.readEnum(die, depth);
      case TAG.arrayType:
        return this.readArray(die, depth);
      case TAG.subroutineType:
        return { kind: 'function', size: null };
      default:
        throw new Missing('unreadable', `Snout does not know types with the tag ${tag}.`);
    }
  }

  private readEnum(die: Die, depth: number): Type {
    const { type: base } = this.of(die, depth);
    const enumerators = once(() =>
      die.children().flatMap((child) => {
        const value = child.tag === TAG.enumerator ? child.integer(AT.constValue) : undefined;
        return value === undefined ? [] : [{ name: child.string(AT.name) ?? '', value }];
      }),
    );
    const encoding = base.kind === 'number' ? base.encoding : die.number(AT.encoding);
    // DWARF 2 gives an enumeration no underlying type.
    const isSigned =
      encoding === undefined
        ? enumerators().some(({ value }) => value < 0n)
        : isSignedEncoding(encoding);
    return { kind: 'enum', size: die.number(AT.byteSize) ?? base.size ?? 0, isSigned, enumerators };
  }

  private readArray(die: Die, depth: number): Type {
    const dimensions = dimensionsOf(die);
    if (dimensions.length > MAX_TYPE_DEPTH) throw tooDeep();
    const innermost = this.of(die, depth);
    let element = innermost;
    let suffix = '';
    for (const dimension of dimensions.reverse()) {
      const count = fixedCountOf(dimension);
      const isVariable = count === null && boundAttributeOf(dimension) !== undefined;
      const type = {
        ...arrayOf(element, count),
        variableBound: isVariable ? dimension : undefined,
        isRust: die.unit.language === LANG.rust,
      };
      const ownSuffix = (suffix = `[${count ?? ''}]${suffix}`);
      element = { type, name: () => innermost.name() + ownSuffix };
    }
    return element === innermost ? arrayOf(element, null) : element.type;
  }
}

export const dimensionsOf = (array: Die): Die[] =>
  array.children().filter(({ tag }) => tag === TAG.subrangeType);

export const boundAttributeOf = (dimension: Die): number | undefined =>
  [AT.count, AT.upperBound].find((attribute) => dimension.raw(attribute));

/** The number of elements, given the value of the attribute that `boundAttributeOf` names. */
export function countFrom(dimension: Die, bound: bigint): number {
  const isCount = boundAttributeOf(dimension) === AT.count;
  const count = isCount ? bound : bound + 1n - (dimension.integer(AT.lowerBound) ?? 0n);
  // An array of no elements has the upper bound -1, which may be written without a sign.
  return Number(BigInt.asUintN(8 * dimension.unit.encoding.addressSize, count));
}

export function fixedCountOf(dimension: Die): number | null {
  const attribute = boundAttributeOf(dimension);
  const bound = attribute === undefined ? undefined : dimension.integer(attribute);
  return bound === undefined ? null : countFrom(dimension, bound);
}
