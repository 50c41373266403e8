import { AT, TAG } from '../../firmware/dwarf/constants.ts';
import { plainNameOf } from '../../firmware/symbols/names.ts';
import { tidyCppName } from '../../firmware/symbols/cpp-name.ts';
import type { RecordType, Typed, Types } from './types.ts';

/** Cuts at each separator that is outside all brackets. */
function splitOutside(text: string, separator: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    if ('<('.includes(text[at]!)) depth++;
    else if ('>)'.includes(text[at]!)) depth--;
    else if (depth === 0 && at >= start && text.startsWith(separator, at)) {
      parts.push(text.slice(start, at));
      start = at + separator.length;
    }
  }
  return [...parts, text.slice(start)].map((part) => part.trim());
}

/**
 * A type that a container's template was given. GCC describes none if the template was first
 * declared without names for them, as Pigweed's lists are; the class's own name still spells them.
 */
export function templateArgumentOf(
  { die, layout }: RecordType,
  index: number,
  types: Types,
): Typed | undefined {
  const { templateTypes } = layout();
  const isValueType = (child: typeof die): boolean =>
    child.tag === TAG.typedef && child.string(AT.name) === 'value_type';
  const stated =
    templateTypes[index] ?? (index === 0 ? die.children().find(isValueType) : undefined);
  if (stated) return types.complete(types.of(stated));
  const [, all = ''] = /<(.*)>$/.exec(plainNameOf(die.withDeclarations()) ?? '') ?? [];
  const text = splitOutside(all, ',')[index]?.replace(/^const /, '');
  if (!text) return undefined;
  const found = types.definitions.find(
    splitOutside(text, '::').at(-1)!,
    tidyCppName(`${text}()`),
    die.unit,
  );
  return found && types.at(found);
}
