const KEY = /■([A-Za-z][A-Za-z0-9_]*)♦/;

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

/** The domain in which a module token is looked up. */
export const MODULE_DOMAIN = 'pw_log_module_names';
