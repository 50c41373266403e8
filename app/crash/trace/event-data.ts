import { toHex, uint32At } from '../../base/bytes.ts';
import { tokenText, type TokenSource } from '../../firmware/tokens/database.ts';
import { exactly } from '../model/records.ts';
import type { TraceEvent } from './events.ts';
import { textOf, unpackStruct, unsignedOf } from './struct-format.ts';

const STRUCT = '@pw_py_struct_fmt:';
const MAP = /^@pw_py_map_fmt:\s*([@=<>!]?)\s*\{([^]*)\}\s*$/;
const TOKEN_LABEL = '@pw_trace_tokenized_token_label';

function unpackMap(order: string, list: string, bytes: Uint8Array): TraceEvent['data'] {
  const pairs = list.split(',').map((pair) => pair.split(':').map((part) => part.trim()));
  const values = unpackStruct(order + pairs.map(([, code = '{']) => code).join(' '), bytes);
  if (!values) return null;
  // A code may stand for several values, or as padding for none.
  const names = pairs.flatMap(([name = '', code = '']) => {
    const count = /^\d*x$/.test(code) ? 0 : Number(/^(\d+)[^sp]$/.exec(code)?.[1] ?? 1);
    return Array.from({ length: count }, (_, index) => (count > 1 ? `${name}[${index}]` : name));
  });
  return names.length === values.length
    ? Object.fromEntries(names.map((name, i) => [name, values[i]!]))
    : null;
}

/** What an event's data adds to it or changes in it. Null if it does not fit a format that is known. */
export function readEventData(
  format: string,
  bytes: Uint8Array,
  tokens: TokenSource,
): Partial<TraceEvent> | null {
  if (format === '@pw_arg_label') return { label: textOf(bytes) };
  if (format === '@pw_arg_group') return { group: textOf(bytes) };
  if (format === '@pw_arg_counter')
    return bytes.length > 0
      ? { kind: 'counter', data: { value: exactly(unsignedOf(bytes)) } }
      : null;
  if (format === TOKEN_LABEL) {
    if (bytes.length !== 4) return null;
    const token = uint32At(bytes, 0);
    const entries = tokens.lookup(token);
    const entry = entries.find(({ domain }) => domain === 'trace') ?? entries[0];
    return { label: entry?.text ?? `$#${tokenText(token)}` };
  }
  if (format.startsWith(STRUCT)) {
    const values = unpackStruct(format.slice(STRUCT.length), bytes);
    return values && { data: Object.fromEntries(values.map((value, i) => [`data_${i}`, value])) };
  }
  const map = MAP.exec(format);
  if (!map) return { data: { hex: toHex(bytes) } };
  const data = unpackMap(map[1]!, map[2]!, bytes);
  return data && { data };
}
