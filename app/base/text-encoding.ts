import { concatBytes, encodeUtf8, isUtf8, startsWith } from './bytes.ts';

export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

/** How many bytes at the start of a text decide its encoding. */
export const ENCODING_HEAD_BYTES = 256;
const UNMARKED_EVIDENCE_BYTES = 8;

const MARKS: [TextEncoding, string][] = [
  ['utf-32le', '\xff\xfe\0\0'],
  ['utf-32be', '\0\0\xfe\xff'],
  ['utf-16le', '\xff\xfe'],
  ['utf-16be', '\xfe\xff'],
];

/** Undefined stands for "more bytes are needed to tell". */
type Verdict = boolean | undefined;

function hasMark(head: Uint8Array, encoding: TextEncoding, mark: string): Verdict {
  if (!startsWith(head, mark.slice(0, head.length))) return false;
  if (head.length < mark.length) return undefined;
  if (mark.length === 4) return true;
  // Noise on a serial line can look like a byte-order mark, but real text soon has an ASCII character.
  const end = Math.min(head.length, ENCODING_HEAD_BYTES);
  for (let at = encoding === 'utf-16le' ? 3 : 2; at < end; at += 2) if (head[at] === 0) return true;
  return end === ENCODING_HEAD_BYTES ? false : undefined;
}

function isUnmarkedUtf16(head: Uint8Array, zeroParity: number): Verdict {
  // A first line that is only a line feed must not wait for more.
  if (head[0] === 0x0a) return false;
  const fits = (byte: number, at: number): boolean =>
    at % 2 === zeroParity ? byte === 0 : byte >= 0x09 && byte < 0x7f;
  if (!head.subarray(0, UNMARKED_EVIDENCE_BYTES).every(fits)) return false;
  return head.length >= UNMARKED_EVIDENCE_BYTES ? true : undefined;
}

/** The encoding, and whether bytes after `head` could still change that answer. */
function examine(head: Uint8Array): { encoding: TextEncoding; settled: boolean } {
  const verdicts: [TextEncoding, Verdict][] = [
    ...MARKS.map(([name, mark]): [TextEncoding, Verdict] => [name, hasMark(head, name, mark)]),
    ['utf-16le', isUnmarkedUtf16(head, 1)],
    ['utf-16be', isUnmarkedUtf16(head, 0)],
  ];
  const found = verdicts.find(([, verdict]) => verdict);
  if (found) return { encoding: found[0], settled: true };
  const isBareMark = head.length === 2 && MARKS.find(([, mark]) => startsWith(head, mark));
  return {
    encoding: isBareMark ? isBareMark[0] : 'utf-8',
    settled: verdicts.every(([, verdict]) => verdict === false),
  };
}

/** By the byte-order mark, or the zero bytes of UTF-16 without one. Anything else is `utf-8`. */
export function detectEncoding(head: Uint8Array): TextEncoding {
  return examine(head).encoding;
}

/** Whether a whole file is in no Unicode encoding, so that `decodeText` loses characters. */
export function isLegacyText(bytes: Uint8Array): boolean {
  return detectEncoding(bytes) === 'utf-8' && !isUtf8(bytes);
}

interface Decoder {
  decode(input: Uint8Array, options?: { stream: boolean }): string;
}

function utf32Decoder(littleEndian: boolean): Decoder {
  let rest: Uint8Array = new Uint8Array();
  let isFirst = true;
  return {
    decode(input, options) {
      const bytes = concatBytes([rest, input]);
      const view = new DataView(bytes.buffer);
      let text = '';
      let at = 0;
      for (; at + 4 <= bytes.length; at += 4, isFirst = false) {
        const code = view.getUint32(at, littleEndian);
        if (!isFirst) text += code <= 0x10ffff ? String.fromCodePoint(code) : '\ufffd';
      }
      rest = bytes.subarray(at);
      return rest.length > 0 && !options?.stream ? `${text}\ufffd` : text;
    },
  };
}

/** Drops the byte-order mark. */
function decoderFor(encoding: TextEncoding): Decoder {
  if (encoding.startsWith('utf-32')) return utf32Decoder(encoding === 'utf-32le');
  return new TextDecoder(encoding);
}

/** A whole file as text, without its byte-order mark. Invalid sequences become U+FFFD. */
export function decodeText(bytes: Uint8Array): string {
  return decoderFor(detectEncoding(bytes)).decode(bytes);
}

/**
 * Turns a stream of UTF-16 or UTF-32 into UTF-8, however it is cut. Any other stream passes byte
 * for byte, a UTF-8 byte-order mark included.
 */
export class Utf8Transcoder {
  /** Null until enough bytes have come. */
  encoding: TextEncoding | null = null;
  private head: Uint8Array = new Uint8Array();
  private decoder: Decoder | undefined;

  /** The result may be `chunk` itself. */
  write(chunk: Uint8Array): Uint8Array {
    return this.convert(chunk, false);
  }

  end(): Uint8Array {
    return this.convert(new Uint8Array(), true);
  }

  private convert(chunk: Uint8Array, isLast: boolean): Uint8Array {
    if (this.encoding === null) {
      chunk = this.head = concatBytes([this.head, chunk]);
      const { encoding, settled } = examine(chunk);
      if (!settled && !isLast) return new Uint8Array();
      this.head = new Uint8Array();
      this.encoding = encoding;
      if (encoding !== 'utf-8') this.decoder = decoderFor(encoding);
    }
    return this.decoder ? encodeUtf8(this.decoder.decode(chunk, { stream: !isLast })) : chunk;
  }
}

/** Judges by the beginning. A serial log may hold a little noise. */
export function looksLikeText(bytes: Uint8Array): boolean {
  const head = bytes.subarray(0, 4096);
  let controls = 0;
  for (let at = 0; at < head.length && controls * 50 < head.length; at++) {
    const byte = head[at]!;
    if (byte < 0x20 && byte !== 0x1b && (byte < 7 || byte > 13)) controls++;
  }
  return controls * 50 < head.length || detectEncoding(head) !== 'utf-8';
}
