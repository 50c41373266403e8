import { SnoutError } from '../../../../../app/base/error.ts';
import { parseEdit, type TypedEdit } from '../../../../../app/chips/registers/compose-write.ts';
import type {
  RegisterEntry,
  RegisterIndex,
} from '../../../../../app/chips/registers/register-index.ts';

export interface NamedEdit {
  entry: RegisterEntry;
  edit: TypedEdit;
}

const FORMS = 'Write REGISTER VALUE, REGISTER FIELD=VALUE… or REGISTER.FIELD=VALUE…';

function split(word: string): [name: string, value: string] {
  const at = word.indexOf('=');
  if (at <= 0) throw new SnoutError('INVALID_ARGUMENT', `"${word}" is not NAME=VALUE. ${FORMS}`);
  return [word.slice(0, at), word.slice(at + 1)];
}

function assignmentsOf([first = '', ...rest]: string[]): [name: string, value: string][] {
  if (first.includes('=')) return [first, ...rest].map(split);
  if (rest.length === 0)
    throw new SnoutError('INVALID_ARGUMENT', `${first} needs a value. ${FORMS}`);
  if (rest.length === 1 && !rest[0]!.includes('=')) return [[first, rest[0]!]];
  return rest.map(split).map(([field, value]) => [`${first}.${field}`, value]);
}

/** Neighbouring fields of one register make one write. All are checked before any is sent. */
export function parseEdits(index: RegisterIndex, words: string[]): NamedEdit[] {
  const edits: NamedEdit[] = [];
  for (const [name, value] of assignmentsOf(words)) {
    const { entry, field } = index.findTarget(name);
    const last = edits.at(-1);
    if (!field) edits.push({ entry, edit: { value } });
    else if (
      last?.entry === entry &&
      'fields' in last.edit &&
      !Object.hasOwn(last.edit.fields, field.name)
    )
      last.edit = { fields: { ...last.edit.fields, [field.name]: value } };
    else edits.push({ entry, edit: { fields: { [field.name]: value } } });
  }
  for (const { entry, edit } of edits) parseEdit(entry.register, edit);
  return edits;
}
