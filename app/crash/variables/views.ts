// How a value of each kind of type is presented.
import { addressFromBigInt, hex, type Address } from '../../base/address.ts';
import { EM_AARCH64, EM_ARM } from '../../firmware/elf/elf-file.ts';
import { ASSUMED_PROCESSOR, processorFor } from '../../firmware/processors/list.ts';
import { viewContainer } from './containers.ts';
import type { Member } from './members.ts';
import { Missing, unlessMissing } from './missing.ts';
import { isCharacter, viewEnum, viewNumber } from './numbers.ts';
import { ARRAY_MARKS, viewRust, viewRustScalar } from './rust.ts';
import { stringIn } from './strings.ts';
import type { DebugTarget } from './debug-target.ts';
import type { ArrayType, RecordType, Type } from './types.ts';
import { listOf, Value, type ValuePart, type ValueView } from './value.ts';

type PointerType = Type & { kind: 'pointer' };

/** Throws if nothing of the value is known. */
export function viewOf(value: Value): ValueView {
  const { type } = value;
  const why = value.storage.whyAllMissing(value.bitSize || (type.size === null ? 8 : 0));
  if (why) throw why;
  switch (type.kind) {
    case 'number':
      return viewRustScalar(value, type) ?? viewNumber(value, type);
    case 'enum':
      return viewEnum(value, type);
    case 'pointer':
      return viewPointer(value, type);
    case 'memberPointer':
      return type.isToFunction ? viewMethodPointer(value) : viewFieldPointer(value);
    case 'array':
      return viewArray(value, type);
    case 'record':
      if (type.isDeclaration) throw undescribed(value);
      return (
        viewRust(value, type) ?? viewContainer(value, type, viewRecord) ?? viewRecord(value, type)
      );
    case 'void':
    case 'function':
      throw undescribed(value);
  }
}

const undescribed = ({ typed }: Value): Missing =>
  new Missing('unreadable', `The ELF does not describe the type ${typed.name()}.`);

/** What a reference is bound to; any other value, or a null reference, as it is. */
export function throughReference(value: Value): Value {
  const { type } = value;
  if (type.kind !== 'pointer' || !type.isReference || !isFollowable(type)) return value;
  return unlessMissing(() => pointee(value, type)) ?? value;
}

function isFollowable(type: PointerType): boolean {
  const kind = unlessMissing(() => type.target().type.kind);
  return kind !== 'void' && kind !== 'function';
}

/** Undefined for a null pointer, although a vector table may be at its address. */
function pointee(value: Value, type: PointerType): Value | undefined {
  const { implicitTarget } = value.storage;
  if (implicitTarget) return new Value(value.context, type.target(), implicitTarget);
  const address = value.pointer();
  return address === 0 ? undefined : value.inMemory(address, type.target());
}

function viewPointer(value: Value, type: PointerType): ValueView {
  const { target } = value.context;
  const pointsTo = value.storage.implicitTarget ? undefined : value.pointer();
  if (pointsTo === 0) return { shape: 'scalar', text: 'null', bits: 0n };
  const words = [pointsTo === undefined ? '<no address>' : hex(pointsTo, 8)];
  const isString = unlessMissing(() => isCharacter(type.target()));
  const string = isString
    ? unlessMissing(() => stringIn(pointee(value, type)!.storage, Infinity, true))
    : undefined;
  const symbol = pointsTo === undefined || string ? undefined : symbolAt(target, pointsTo);
  const text = [...words, string?.text ?? symbol ?? []].flat().join(' ');
  if (string || !isFollowable(type)) return { shape: 'scalar', text, pointsTo, note: string?.note };
  const at = (): ValuePart => ({ name: '*', value: () => pointee(value, type)! });
  return { shape: 'pointer', text, pointsTo, parts: { count: 1, at } };
}

function viewFieldPointer(value: Value): ValueView {
  const bits = value.bits();
  const offset = BigInt.asIntN(value.bitSize, bits);
  return { shape: 'scalar', text: offset === -1n ? 'null' : `offset ${offset}`, bits };
}

/** As the Itanium C++ ABI has it: an address or a place in the vtable, then what is added to `this`. */
function viewMethodPointer(value: Value): ValueView {
  const { target } = value.context;
  const width = value.bitSize / 2;
  const place = value.storage.bits(width);
  const second = BigInt.asIntN(width, value.storage.slice(width).bits(width));
  // Arm needs an address's low bit for Thumb, so there the second word says what is virtual.
  const isArm = [EM_ARM, EM_AARCH64].includes(target.elf.machine);
  const isVirtual = ((isArm ? second : place) & 1n) === 1n;
  if (!isVirtual && place === 0n) return { shape: 'scalar', text: 'null' };
  const address = addressFromBigInt(place);
  const method = isVirtual
    ? `virtual, slot ${place / BigInt(width / 8)}`
    : `${hex(address, 8)} ${symbolAt(target, address) ?? ''}`.trimEnd();
  const shift = isArm ? second >> 1n : second;
  const adjustment = shift === 0n ? '' : `, this${shift > 0n ? '+' : ''}${shift}`;
  return { shape: 'scalar', text: method + adjustment };
}

function symbolAt({ symbolizer, elf }: DebugTarget, address: Address): string | undefined {
  const code = (processorFor(elf) ?? ASSUMED_PROCESSOR).codeAddress(address);
  const object = symbolizer.symbols.objectAt(address);
  const symbol = object ?? symbolizer.symbols.functionAt(code);
  if (!symbol) return undefined;
  const offset = (object ? address : code) - symbol.address;
  return `<${symbolizer.displayName(symbol.name)}${offset ? `+${offset}` : ''}>`;
}

function viewArray(value: Value, { element, count, variableBound, isRust }: ArrayType): ValueView {
  const stride = element.type.size;
  if (count === null || stride === null) {
    if (variableBound) throw new Missing('optimised-out', 'Its length is unknown.');
    // A flexible array has as many elements as the program says elsewhere.
    const first = listOf(stride === null ? 0 : 1, () => value.at(0, element));
    return { ...first, text: '{…}', note: 'Its length is not stated.' };
  }
  const list = listOf(count, (index) => value.at(index * stride, element));
  if (isRust) return { ...list, marks: ARRAY_MARKS };
  if (!isCharacter(element)) return list;
  return { ...list, ...unlessMissing(() => stringIn(value.storage, count, true)) };
}

/** A base class without data, such as one that only forbids copying, is left out. */
function isEmptyBase({ isBase, typed }: Member): boolean {
  const type = isBase ? unlessMissing(() => typed().type) : undefined;
  if (type?.kind !== 'record' || type.isDeclaration || type.size !== 1) return false;
  return type.layout().members.every((member) => member.isBase && isHollow(member));
}

function isHollow({ typed }: Member): boolean {
  const { type } = typed();
  return type.kind === 'record' && !type.isDeclaration && type.layout().members.length === 0;
}

function viewRecord(value: Value, type: RecordType): ValueView {
  // Clang describes the padding that an unnamed bit-field makes.
  const members = type
    .layout()
    .members.filter((one) => !isEmptyBase(one) && (one.name !== null || !one.bitSize));
  const at = (index: number): ValuePart => {
    const member = members[index]!;
    const name = member.name ?? (member.isBase ? '(base)' : '(anonymous)');
    return { name, isBase: member.isBase, value: () => value.member(member) };
  };
  return { shape: 'record', parts: { count: members.length, at } };
}
