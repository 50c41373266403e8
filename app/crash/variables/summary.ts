import { Missing, orMissing } from './missing.ts';
import type { ValuePart, Value, ValueView } from './value.ts';
import { STATE_WORDS } from './variable.ts';
import { throughReference, viewOf } from './views.ts';

/** A summary stops at the first part that begins beyond this many characters. */
const SUMMARY_LENGTH = 80;
const SUMMARY_DEPTH = 4;
const SUMMARY_BASES = 16;

const viewed = (value: () => Value): ValueView | Missing =>
  orMissing(() => viewOf(throughReference(value())));

/** One line, such as `{x = 1, y = {2, 3}}`. */
export function summarise(view: ValueView | Missing, room = SUMMARY_LENGTH, depth = 0): string {
  if (view instanceof Missing) return `<${STATE_WORDS[view.state]}>`;
  const { shape, text, heading = '', marks } = view;
  const isCut = text !== undefined && depth > 0 && text.length > SUMMARY_LENGTH;
  if (text !== undefined) return isCut ? `${text.slice(0, SUMMARY_LENGTH)}…` : text;
  let inside = '';
  for (const part of withInherited(view, { bases: SUMMARY_BASES })) {
    if (inside !== '') inside += ', ';
    if (inside.length >= room || depth >= SUMMARY_DEPTH) {
      inside += '…';
      break;
    }
    const name = nameOf(part, depth + 1);
    if (shape === 'record' && !name.startsWith('(')) inside += name + (marks?.afterName ?? ' = ');
    inside += summarise(viewed(part.value), room - inside.length, depth + 1);
  }
  if (marks) return heading + marks.open + inside + marks.close;
  return `${heading ? `${heading} ` : ''}{${inside}}`;
}

/** The parts, with each plain base class replaced by its own. */
function* withInherited({ parts }: ValueView, left: { bases: number }): Generator<ValuePart> {
  for (let index = 0; parts && index < parts.count; index++) {
    const part = parts.at(index);
    const base = part.isBase && left.bases-- > 0 ? viewed(part.value) : undefined;
    const isPlain = base && !(base instanceof Missing) && base.shape === 'record' && !base.heading;
    if (isPlain) yield* withInherited(base, left);
    else yield part;
  }
}

export function nameOf({ name, key }: ValuePart, depth = 0): string {
  if (!key) return name;
  // The address of a string says nothing about a key.
  return `[${summarise(viewed(key), SUMMARY_LENGTH, depth).replace(/^0x[\da-f]+ (?=")/, '')}]`;
}
