import { Detokenizer } from '../../app/firmware/tokens/detokenizer.ts';
import { readLines } from '../../app/bench/logs/lines.ts';
import { FastTextRows } from '../../app/bench/logs/fast/fast-text-rows.ts';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { hashToken } from '../../app/firmware/tokens/hash.ts';
import { readDatabase } from '../../app/firmware/tokens/read-database.ts';

/** An argument that goes on the wire as a float, even if it is whole. */
export const float = (value) => ({ float: value });

function encodeArgument(value) {
  if (typeof value === 'string') return [Buffer.byteLength(value), ...Buffer.from(value)];
  if (typeof value === 'object') return [...new Uint8Array(Float32Array.of(value.float).buffer)];
  const bytes = [];
  let rest = value < 0 ? -2 * value - 1 : 2 * value;
  for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
  return [...bytes, rest];
}

/** `$` and Base64, as a device prints a format string, or a token, with these arguments. */
export function tokenized(format, ...values) {
  const token = Buffer.alloc(4);
  token.writeUInt32LE(typeof format === 'number' ? format : hashToken(format));
  return `$${Buffer.from([...token, ...values.flatMap(encodeArgument)]).toString('base64')}`;
}

/** A CSV database of format strings, each alone or as `[token, format]`. */
export function databaseOf(formats) {
  return formats
    .map((format) => (typeof format === 'string' ? [hashToken(format), format] : format))
    .sort(([a], [b]) => a - b)
    .map(([token, text]) => [token.toString(16).padStart(8, '0'), text.replaceAll('"', '""')])
    .map(([token, text]) => `${token},          ,"","${text}"\n`)
    .join('');
}

/** The rows of a text, decoded with these format strings. */
export function rowsOf(text, formats = []) {
  const { entries } = readDatabase(Buffer.from(databaseOf(formats)), 'tokens.csv');
  const decoder = new Detokenizer(new TokenDatabase(entries));
  const rows = new FastTextRows(readLines(new Uint8Array(Buffer.from(text)), 'utf-8'), decoder);
  return { rows, decoder, indexes: [...Array(rows.count).keys()] };
}
