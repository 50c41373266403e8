const KEY = /■([A-Za-z][A-Za-z0-9_]*)♦/;
const PLACE_FIELDS = /■(?:module|file)♦[^■]*/g;

export interface LogFields {
  message: string;
  module: string;
  file: string;
  others: Record<string, string>;
}

/** Splits `■msg♦…■module♦…■file♦…`. Only text that starts with a key has fields. */
export function splitFields(text: string): LogFields {
  const fields: LogFields = { message: text, module: '', file: '', others: {} };
  const parts = text.startsWith('■') ? text.split(KEY) : [];
  if (parts[0] !== '') return fields;
  for (let i = 1; i < parts.length; i += 2) {
    const key = parts[i]!;
    const value = parts[i + 1]!;
    if (key === 'msg') fields.message = value;
    else if (key === 'module' || key === 'file') fields[key] = value;
    else fields.others[key] = value;
  }
  return fields;
}

/** Where the first `■key♦` stands, or -1. */
export const indexOfFields = (text: string): number => (text.includes('■') ? text.search(KEY) : -1);

/**
 * The text without its markup, for people to read. The message comes first, and the other fields
 * follow it as `key=value`. Only empty fields are left out.
 */
export function plainFields(text: string): string {
  if (indexOfFields(text) < 0) return text;
  const parts = text.split(KEY);
  let message = parts[0]!;
  let others = '';
  for (let i = 1; i < parts.length; i += 2) {
    const value = parts[i + 1]!;
    if (parts[i] === 'msg') message += value;
    else if (value.trim() !== '') others += ` ${parts[i]}=${value.trim()}`;
  }
  return /\S$/.test(message) ? message + others : message + others.slice(1);
}

/** A format string as a table shows it. Fields without a column of their own follow the message. */
export function tokenColumns(text: string): Omit<LogFields, 'others'> {
  if (indexOfFields(text) !== 0) return { message: plainFields(text), module: '', file: '' };
  const { module, file } = splitFields(text);
  return { message: plainFields(text.replace(PLACE_FIELDS, '')), module, file };
}

/** The domain in which a module token is looked up. */
export const MODULE_DOMAIN = 'pw_log_module_names';
