// A form holds every value as the text that was typed, and makes JSON of it only to send it.
import { naming, SnoutError } from '../../../../app/base/error.ts';
import { parseBytes } from '../../../../app/firmware/written-bytes/parse-bytes.ts';
import { toBase64 } from '../../../../app/firmware/tokens/base64.ts';
import type { FormField, MethodForm } from '../../../../app/bench/wire/forms.ts';

export interface Entry {
  /** In a map. */
  key: string;
  text: string;
  /** Of a message. */
  fields: Values;
}

/** By field. One that is not set has no entries; one that is not repeated has at most one. */
export type Values = Partial<Record<string, Entry[]>>;

export const blankEntry = (): Entry => ({ key: '', text: '', fields: {} });

/** A field may be called `constructor`, which every object inherits. */
export const entriesOf = (values: Values, { name }: FormField): Entry[] =>
  Array.isArray(values[name]) ? values[name] : [];

function toDecimal(text: string): string {
  const [, sign, digits] = /^(-?)(0x[\da-f]+|0b[01]+|\d+)$/i.exec(text) ?? [];
  return digits ? String(sign ? -BigInt(digits) : BigInt(digits)) : text;
}

/** What is sent to a device is never a guess between two readings. */
function toBytes(text: string): Uint8Array {
  const { bytes, notation, alternatives } = parseBytes(text);
  if (alternatives.length === 0) return bytes;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `This could be ${[notation, ...alternatives].join(' or ')}. Begin hex with 0x, or Base64 with $.`,
  );
}

function toMap(keyType: string, pairs: [string, unknown][]): Record<string, unknown> {
  const map = new Map<string, unknown>();
  for (const [text, value] of pairs) {
    const key = keyType === 'string' ? text : toDecimal(text.trim());
    if (map.has(key)) throw new SnoutError('INVALID_ARGUMENT', `The key "${key}" is there twice.`);
    map.set(key, value);
  }
  return Object.fromEntries(map);
}

/** Digits stay text, so that 64 bits are exact. What is no number is left for the service to name. */
function toScalar({ input }: FormField, text: string): unknown {
  if (input === 'bool') return text === 'true';
  if (input === 'string') return text;
  const trimmed = text.trim();
  if (input === 'integer' || input === 'long') return toDecimal(trimmed);
  if (input === 'bytes') return trimmed && toBase64(toBytes(trimmed));
  return input === 'json' ? parseOrKeep(trimmed) : trimmed;
}

function parseOrKeep(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function toJson(
  messages: MethodForm['messages'],
  type: string,
  values: Values,
): Record<string, unknown> {
  const pairs = (messages[type] ?? []).flatMap((field): [string, unknown][] => {
    const convert = ({ text, fields }: Entry): unknown =>
      field.input === 'message' ? toJson(messages, field.type, fields) : toScalar(field, text);
    const entries = entriesOf(values, field);
    if (entries.length === 0) return [];
    const value = naming(field.name, () => {
      if (field.keyType !== null)
        return toMap(
          field.keyType,
          entries.map((entry) => [entry.key, convert(entry)]),
        );
      return field.repeated ? entries.map(convert) : convert(entries[0]!);
    });
    return [[field.name, value]];
  });
  return Object.fromEntries(pairs);
}
