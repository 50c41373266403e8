// Rust's values, written as `{:?}` writes them.
import { AT, LANG } from '../../firmware/dwarf/constants.ts';
import { Missing, unlessMissing } from './missing.ts';
import { floatText } from './numbers.ts';
import { stringIn } from './strings.ts';
import type { RecordType, Type } from './types.ts';
import { listOf, type ValuePart, type Value, type ValueView } from './value.ts';

export const ARRAY_MARKS = { open: '[', close: ']' };

const ESCAPES: Partial<Record<string, string>> = {
  '\0': '\\0',
  '\t': '\\t',
  '\n': '\\n',
  '\r': '\\r',
  "'": "\\'",
  '\\': '\\\\',
};

/** For `()`, `char` and the floats. No other language has base types of these names and sizes. */
export function viewRustScalar(
  value: Value,
  { name, size }: Type & { kind: 'number' },
): ValueView | undefined {
  if (size === 0 && (name === '()' || name === '!')) return { shape: 'scalar', text: name };
  if (name === 'char' && size === 4) return viewChar(value.bits());
  if (name !== 'f32' && name !== 'f64') return undefined;
  const bits = value.bits();
  const text = floatText(bits, 8 * size)
    .replace(/^-?\d+$/, '$&.0')
    .replace('nan', 'NaN');
  return { shape: 'scalar', text, bits };
}

function viewChar(bits: bigint): ValueView {
  if (bits > 0x10ffffn || (bits >= 0xd800n && bits < 0xe000n))
    return { shape: 'scalar', text: String(bits), bits, note: 'No char has this value.' };
  const char = String.fromCodePoint(Number(bits));
  const isVisible = char === ' ' || !/[\p{C}\p{M}\p{Z}]/u.test(char);
  const text = ESCAPES[char] ?? (isVisible ? char : `\\u{${bits.toString(16)}}`);
  return { shape: 'scalar', text: `'${text}'`, bits };
}

/** Undefined for a union, and for a type of another language. */
export function viewRust(value: Value, type: RecordType): ValueView | undefined {
  if (type.die.unit.language !== LANG.rust || type.isUnion) return undefined;
  const { choice, members } = type.layout();
  if (choice) {
    const tag = choice.tag && value.member(choice.tag);
    const bits = tag?.bits();
    const variant =
      choice.variants.find(
        ({ discriminant }) =>
          discriminant !== undefined && tag && BigInt.asUintN(tag.bitSize, discriminant) === bits,
      ) ?? choice.variants.find(({ discriminant }) => discriminant === undefined);
    if (!variant)
      return { shape: 'scalar', text: String(bits ?? '!'), note: 'No variant has this tag.' };
    return viewFields(value.member(variant.member), variant.member.name ?? '');
  }
  const isSlice = members.map(({ name }) => name).join() === 'data_ptr,length';
  // Only a struct has a name to show. A tuple or a wide pointer is named by its type.
  const name = /^\w*/.exec(type.die.string(AT.name) ?? '')![0];
  return (isSlice ? viewSlice(value, type) : undefined) ?? viewFields(value, name);
}

function viewFields(variant: Value, heading: string): ValueView {
  const members = variant.type.kind === 'record' ? variant.type.layout().members : [];
  if (members.length === 0) return { shape: 'scalar', text: heading || '()' };
  const at = (index: number): ValuePart => ({
    name: (members[index]!.name ?? '').replace(/^__(?=\d+$)/, ''),
    value: () => variant.member(members[index]!),
  });
  const isTuple = members[0]!.name === '__0';
  const parts = { count: members.length, at };
  const close = members.length === 1 && heading === '' ? ',)' : ')';
  if (isTuple) return { shape: 'list', heading, parts, marks: { open: '(', close } };
  const marks = { open: heading ? ' { ' : '{ ', close: ' }', afterName: ': ' };
  return { shape: 'record', heading, parts, marks };
}

/** Undefined, so that the pointer and length are shown, where those lead to nothing known. */
function viewSlice(value: Value, { die }: RecordType): ValueView | undefined {
  return unlessMissing(() => {
    const data = value.find('data_ptr')!;
    if (data.type.kind !== 'pointer') throw new Missing('unreadable');
    const [address, element] = [data.pointer(), data.type.target()];
    const length = Number(value.find('length')!.bits());
    const first = value.inMemory(address, element);
    if (/^&(mut )?str$/.test(die.string(AT.name) ?? ''))
      return { shape: 'scalar', ...stringIn(first.storage, length, false) };
    const list = listOf(length, (index) => first.at(index * (first.type.size ?? 0), element));
    return { ...list, marks: ARRAY_MARKS };
  });
}
