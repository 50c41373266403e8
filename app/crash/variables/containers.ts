// Pigweed's containers and statuses, shown as their contents. Offsets come from DWARF.
import { STATUS_NAMES } from '../../base/error.ts';
import { plural } from '../../base/text.ts';
import { AT } from '../../firmware/dwarf/constants.ts';
import { alignmentOf } from './alignment.ts';
import { viewLinkedList } from './linked-lists.ts';
import { Missing, orMissing } from './missing.ts';
import { templateArgumentOf } from './template-arguments.ts';
import type { RecordType, Typed } from './types.ts';
import { listOf, type ValuePart, type Value, type ValueView } from './value.ts';

const STATUS_BITS = 5;
const UNFAMILIAR = 'Snout cannot find its contents, so these are its members.';

/** Undefined if the type lacks a member that is expected, as another version of Pigweed may. */
type Viewer = (value: Value) => ValueView | string | undefined;

/** By the name up to its template arguments, which each compiler spells in its own way. */
const VIEWERS = new Map<string, Viewer>([
  ['pw::Vector', viewVector],
  ['pw::BasicInlineDeque', viewDeque],
  ['pw::containers::internal::BasicInlineDequeImpl', viewDeque],
  ['pw::BasicInlineQueue', viewQueue],
  ['pw::IntrusiveForwardList', viewList],
  ['pw::IntrusiveList', viewList],
  ['pw::containers::internal::LegacyIntrusiveList', viewList],
  ['pw::containers::future::IntrusiveList', viewList],
  ['pw::containers::FlatMap', viewFlatMap],
  ['pw::Status', viewStatus],
  ['pw::StatusWithSize', viewStatusWithSize],
]);
const PLAIN_NAMES = new Set([...VIEWERS.keys()].map((name) => name.split('::').at(-1)));

/**
 * Undefined for any other type. A container that makes no sense is shown by `viewMembers`, with a
 * note; a viewer gives that note in place of a view.
 */
export function viewContainer(
  value: Value,
  type: RecordType,
  viewMembers: (value: Value, type: RecordType) => ValueView,
): ValueView | undefined {
  const [declared] = type.die.withDeclarations().flatMap((die) => die.string(AT.name) ?? []);
  if (!PLAIN_NAMES.has(declared?.split('<')[0])) return undefined;
  const name = value.context.target.symbolizer.qualifiedName(type.die)?.split('<')[0];
  const viewer = VIEWERS.get(name ?? '');
  const view = viewer && orMissing(() => viewer(value) ?? UNFAMILIAR);
  if (view instanceof Missing) return undefined;
  return typeof view === 'string' ? { ...viewMembers(value, type), note: view } : view;
}

function templateTypeOf({ type, context }: Value, index = 0): Typed | undefined {
  return type.kind === 'record' ? templateArgumentOf(type, index, context.target.types) : undefined;
}

interface Slots {
  at: (slot: number) => Value;
  /** How many the type has room for, if it says. */
  room: number;
}

function slotsOf(value: Value, storageName: string): Slots | undefined {
  const element = templateTypeOf(value);
  if (!element?.type.size) return undefined;
  const stride = element.type.size;
  const storage = value.find(storageName);
  if (!storage) return slotsAfter(value, value.type.size ?? 0, element);
  const room = Math.floor((storage.type.size ?? Infinity) / stride);
  return { at: (slot) => storage.at(slot * stride, element), room };
}

/** The size-erased base that a reference sees has no member for its elements. They follow it. */
function slotsAfter(value: Value, headerSize: number, element: Typed): Slots {
  const alignment = alignmentOf(element, value.context.target.types);
  const start = Math.ceil(headerSize / alignment) * alignment;
  const stride = element.type.size ?? 0;
  return { at: (slot) => value.at(start + slot * stride, element), room: Infinity };
}

function numberIn(value: Value, name: string): number | undefined {
  const member = value.find(name) ?? value.find('count_and_capacity_')?.find(name);
  return member && Number(member.bits());
}

function viewRing(
  slots: Slots | undefined,
  { size, capacity, head }: Record<'size' | 'capacity' | 'head', number | undefined>,
): ReturnType<Viewer> {
  if (!slots || size === undefined || capacity === undefined || head === undefined)
    return undefined;
  if (capacity > slots.room)
    return `It is corrupt: it claims a capacity of ${capacity}, but has room for ${slots.room}.`;
  if (size > capacity)
    return `It is corrupt: it claims ${plural(size, 'element')}, but its capacity is ${capacity}.`;
  if (size > 0 && head >= capacity)
    return `It is corrupt: its head, ${head}, is beyond its capacity of ${capacity}.`;
  const list = listOf(size, (index) => slots.at((head + index) % capacity));
  return { ...list, heading: `${size} of ${capacity}` };
}

function viewVector(value: Value): ReturnType<Viewer> {
  const [size, capacity] = ['size_', 'max_size_'].map((name) => numberIn(value, name));
  return viewRing(slotsOf(value, 'array_'), { size, capacity, head: 0 });
}

function viewDeque(value: Value): ReturnType<Viewer> {
  const [size, capacity, head] = ['count_', 'capacity_', 'head_'].map((name) =>
    numberIn(value, name),
  );
  return viewRing(slotsOf(value, 'bytes_'), { size, capacity, head });
}

function viewQueue(value: Value): ReturnType<Viewer> {
  const deque = value.find('deque_');
  if (deque) return viewDeque(deque);
  // The size-erased base has no members: a deque's four counters begin where it does.
  const [element, counter] = [templateTypeOf(value), templateTypeOf(value, 1)];
  if (!element || counter?.type.kind !== 'number') return undefined;
  const width = counter.type.size;
  const [capacity, size, head] = [0, 1, 2].map((i) => Number(value.at(i * width, counter).bits()));
  return viewRing(slotsAfter(value, 4 * width, element), { size, capacity, head });
}

function viewList(value: Value): ReturnType<Viewer> {
  const head =
    (value.find('generic_list_') ?? value.find('list_'))?.find('head_') ?? value.find('head_');
  const item = templateTypeOf(value);
  return head && item && viewLinkedList(head, item);
}

function viewFlatMap(value: Value): ReturnType<Viewer> {
  const items = value.find('items_');
  // libstdc++ and libc++ name the array differently.
  const array = items?.find('_M_elems') ?? items?.find('__elems_') ?? items;
  if (array?.type.kind !== 'array') return undefined;
  const { element, count } = array.type;
  const pair = (index: number): Value => array.at(index * (element.type.size ?? 0), element);
  if (count === null || !pair(0).find('first') || !pair(0).find('second')) return undefined;
  const at = (index: number): ValuePart => ({
    name: `[${index}]`,
    key: () => pair(index).find('first')!,
    value: () => pair(index).find('second')!,
  });
  return { shape: 'record', heading: plural(count, 'entry', 'entries'), parts: { count, at } };
}

const statusName = (code: bigint): string => STATUS_NAMES[Number(code)] ?? `status ${code}`;

function viewStatus(value: Value): ReturnType<Viewer> {
  const bits = value.find('code_')?.bits();
  return bits === undefined ? undefined : { shape: 'scalar', text: statusName(bits), bits };
}

function viewStatusWithSize(value: Value): ReturnType<Viewer> {
  const packed = value.find('size_');
  if (!packed) return undefined;
  const [bits, sizeBits] = [packed.bits(), Math.max(0, packed.bitSize - STATUS_BITS)];
  const text = `${statusName(bits >> BigInt(sizeBits))}, size ${BigInt.asUintN(sizeBits, bits)}`;
  return { shape: 'scalar', text, bits };
}
