import { decodeUtf8, encodeUtf8 } from '../../base/bytes.ts';
import { ByteBuffer } from '../../base/byte-buffer.ts';
import type { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { splitFields, type LogFields } from '../../firmware/tokens/log-fields.ts';
import { blankRow, type LogRow } from '../logs/row.ts';
import { BytesCache } from './bytes-cache.ts';

const MESSAGE_KEY = encodeUtf8('■msg♦');
/** Up to this length, making a string from its codes beats the call of a decoder. */
const SHORT_TEXT_BYTES = 128;

function withoutLineEnd(text: string): string {
  let end = text.length;
  while (text.charCodeAt(end - 1) === 0x0a || text.charCodeAt(end - 1) === 0x0d) end--;
  return text.slice(0, end);
}

function newLine(message: string, module: string, file: string): LogRow {
  const row = blankRow('log', message);
  row.module = module;
  row.file = file;
  return row;
}

export function lineOf(text: string): LogRow {
  const { message, module, file, others } = splitFields(withoutLineEnd(text));
  const line = newLine(message, module, file);
  if (Object.keys(others).length > 0) line.wire = { fields: others };
  return line;
}

/** Null unless these are a module and a file in plain ASCII. */
function readPlace(bytes: Uint8Array): LogFields | null {
  const text = decodeUtf8(bytes);
  return /^(■(module|file)♦[ -~]*)+$/.test(text) ? splitFields(text) : null;
}

/** Reads an entry's message as `lineOf(detokenizer.field(…).text)` does, the usual kinds much faster. */
export class MessageReader {
  private readonly printed = new ByteBuffer();
  private readonly places = new BytesCache(readPlace);
  /** An array of each length, to hand character codes over in. */
  private readonly codes: number[][] = [];

  constructor(private readonly detokenizer: Detokenizer) {}

  read(bytes: Uint8Array, start: number, end: number): LogRow {
    const { printed, detokenizer } = this;
    printed.length = 0;
    const line = detokenizer.printSimpleField(bytes, start, end, printed) && this.readPrinted();
    return line || lineOf(detokenizer.field(bytes.subarray(start, end)).text);
  }

  private readPrinted(): LogRow | null {
    const { bytes, length } = this.printed;
    let start = 0;
    while (start < MESSAGE_KEY.length && start < length && bytes[start] === MESSAGE_KEY[start])
      start++;
    if (start < MESSAGE_KEY.length) start = 0;

    let end = start;
    let isAscii = true;
    for (; end < length; end++) {
      const byte = bytes[end]!;
      if (byte >= 0x20 && byte < 0x7f) continue;
      // The printable part of Latin-1, for the likes of °C and µs.
      const next = end + 1 < length ? bytes[end + 1]! : 0;
      const lowest = byte === 0xc3 ? 0x80 : byte === 0xc2 ? 0xae : Infinity;
      if (next < lowest || next > 0xbf) break;
      isAscii = false;
      end++;
    }
    const place = start > 0 && end < length ? this.places.get(bytes, end, length) : null;
    if (end < length && !place) return null;
    const message =
      isAscii && end - start <= SHORT_TEXT_BYTES
        ? this.ascii(bytes, start, end)
        : decodeUtf8(bytes.subarray(start, end));
    return newLine(message, place?.module ?? '', place?.file ?? '');
  }

  private ascii(bytes: Uint8Array, start: number, end: number): string {
    const codes = (this.codes[end - start] ??= Array.from({ length: end - start }, () => 0));
    for (let at = start; at < end; at++) codes[at - start] = bytes[at]!;
    return String.fromCharCode.apply(null, codes);
  }
}
