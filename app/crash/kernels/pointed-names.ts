// Names an object whose handle is in no variable, but in a struct that a variable points to.
import type { Address } from '../../base/address.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { unlessMissing } from '../variables/missing.ts';
import { findAnyOf, findWords } from './find-words.ts';
import type { ObjectNames } from './object-names.ts';
import type { TypedMemory } from './typed-memory.ts';

/** How far into a struct a handle is looked for. */
const MAX_OFFSET = 1024;

/** For each address that has one, a name such as `radio->done`. */
export function pointedNames(
  { memory, target }: TypedMemory,
  names: ObjectNames,
  addresses: Address[],
): Map<Address, string> {
  const found = new Map<Address, string>();
  const wanted = new Set(addresses);
  const places = findAnyOf(memory, wanted).sort((a, b) => a - b);
  if (places.length === 0) return found;
  const range = { lowest: places[0]! - MAX_OFFSET, highest: places.at(-1)! };
  const isBefore = (word: number): boolean =>
    places[lastAtOrBefore(places, word + MAX_OFFSET, (place) => place)]! >= word;
  for (const at of findWords(memory, range, isBefore)) {
    const pointer = names.partsAt(at).at(-1);
    const members = unlessMissing(() => {
      const type =
        pointer?.type.kind === 'pointer' && target.types.complete(pointer.type.target()).type;
      const all = type && type.kind === 'record' ? type.layout().members : [];
      return all.filter(({ name, typed }) => name && typed().type.kind === 'pointer');
    });
    const base = memory.word(at)!;
    for (const { name, bitOffset } of members ?? []) {
      const handle = memory.word(base + (bitOffset ?? NaN) / 8) ?? base;
      if (handle !== base && wanted.has(handle)) found.set(handle, `${pointer!.name}->${name}`);
    }
  }
  return found;
}
