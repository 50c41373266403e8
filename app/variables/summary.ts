import { Missing, orMissing } from './missing.ts';
import type { Part, Value, View } from './value.ts';
import { STATE_WORDS } from './variable.ts';
import { throughReference, viewOf } from './views.ts';

/** A summary stops at the first part that begins beyond this many characters. */
const SUMMARY_LENGTH = 80;
const SUMMARY_DEPTH = 4;

function summaryOf(value: () => Value, room = SUMMARY_LENGTH, depth = 0): string {
  const view = orMissing(() => viewOf(throughReference(value())));
  return view instanceof Missing ? `<${STATE_WORDS[view.state]}>` : summarise(view, room, depth);
}

/** One line, such as `{x = 1, y = {2, 3}}`. */
export function summarise(
  { shape, text, heading, parts }: View,
  room = SUMMARY_LENGTH,
  depth = 0,
): string {
  const isCut = text !== undefined && depth > 0 && text.length > SUMMARY_LENGTH;
  if (text !== undefined) return isCut ? `${text.slice(0, SUMMARY_LENGTH)}…` : text;
  let inside = '';
  for (let index = 0; parts && index < parts.count; index++) {
    if (index > 0) inside += ', ';
    if (inside.length >= room || depth === SUMMARY_DEPTH) {
      inside += '…';
      break;
    }
    const part = parts.at(index);
    const name = nameOf(part, depth + 1);
    if (shape === 'record' && !name.startsWith('(')) inside += `${name} = `;
    inside += summaryOf(part.value, room - inside.length, depth + 1);
  }
  return `${heading ? `${heading} ` : ''}{${inside}}`;
}

export function nameOf({ name, key }: Part, depth = 0): string {
  // The address of a string says nothing about a key.
  return key ? `[${summaryOf(key, SUMMARY_LENGTH, depth).replace(/^0x[\da-f]+ (?=")/, '')}]` : name;
}
