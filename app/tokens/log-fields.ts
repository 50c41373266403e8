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

export interface LogMetadata {
  /** 1 debug, 2 info, 3 warn, 4 error, 5 critical, 7 fatal. */
  level: number;
  /** 0 if it did not fit. */
  line: number;
  flags: number;
  moduleToken: number;
}

/** The integer that travels beside a message. Firmware can configure the width of each part. */
export function unpackMetadata(
  packed: number | bigint,
  bits: LogMetadata = { level: 3, line: 11, flags: 2, moduleToken: 16 },
): LogMetadata {
  let rest = BigInt(packed);
  const take = (width: number): number => {
    const value = Number(BigInt.asUintN(width, rest));
    rest >>= BigInt(width);
    return value;
  };
  return {
    level: take(bits.level),
    line: take(bits.line),
    flags: take(bits.flags),
    moduleToken: take(bits.moduleToken),
  };
}
