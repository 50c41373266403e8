// A form holds every value as the text that was typed, and makes JSON of it only to send it.
import { parseBytes } from '../../../app/codecs/parse-bytes.ts';
import { toBase64 } from '../../../app/tokens/base64.ts';
import type { FormField, MethodForm } from '../../../app/wire/forms.ts';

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

/** Digits stay text, so that 64 bits are exact. What is no number is left for the service to name. */
function toScalar({ input }: FormField, text: string): unknown {
  if (input === 'bool') return text === 'true';
  if (input === 'string') return text;
  const trimmed = text.trim();
  if (input === 'integer' || input === 'long')
    return /^0(x[\da-f]+|b[01]+)$/i.test(trimmed) ? String(BigInt(trimmed)) : trimmed;
  if (input === 'bytes' && /^(0x|[\da-f]{2}[\s,:])/i.test(trimmed))
    return toBase64(parseBytes(trimmed, 'hex').bytes);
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
    const entries = values[field.name] ?? [];
    if (entries.length === 0) return [];
    if (field.keyType !== null)
      return [
        [field.name, Object.fromEntries(entries.map((entry) => [entry.key, convert(entry)]))],
      ];
    return [[field.name, field.repeated ? entries.map(convert) : convert(entries[0]!)]];
  });
  return Object.fromEntries(pairs);
}
