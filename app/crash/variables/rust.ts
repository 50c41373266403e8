// Rust's enums, string slices and slices.
import { AT, LANG } from '../../firmware/dwarf/constants.ts';
import { Missing, unlessMissing } from './missing.ts';
import { stringIn } from './strings.ts';
import type { RecordType } from './types.ts';
import { listOf, type ValuePart, type Value, type ValueView } from './value.ts';

/** Undefined for a plain struct. */
export function viewRust(value: Value, type: RecordType): ValueView | undefined {
  if (type.die.unit.language !== LANG.rust) return undefined;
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
  return isSlice ? viewSlice(value, type) : undefined;
}

function viewFields(variant: Value, heading: string): ValueView {
  const members = variant.type.kind === 'record' ? variant.type.layout().members : [];
  if (members.length === 0) return { shape: 'scalar', text: heading };
  const at = (index: number): ValuePart => ({
    name: (members[index]!.name ?? '').replace(/^__(?=\d+$)/, ''),
    value: () => variant.member(members[index]!),
  });
  const isTuple = members[0]!.name === '__0';
  return { shape: isTuple ? 'list' : 'record', heading, parts: { count: members.length, at } };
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
    return listOf(length, (index) => first.at(index * (first.type.size ?? 0), element));
  });
}
