// What the viewer shows of a row beyond its columns.
import { encodeUtf8 } from '../../base/bytes.ts';
import { toBase64 } from '../../firmware/tokens/base64.ts';
import type { DecodedMessage, Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import { plainFields } from '../../firmware/tokens/log-fields.ts';
import { TOKEN_BYTES } from '../../firmware/tokens/token-scanner.ts';
import type { CodeAddress } from './code-addresses.ts';
import { plottableMessage, plottableText, type Plottable } from './numbers.ts';
import { parseLine } from './parse-line.ts';
import type { LogRow } from './row.ts';
import type { Rows } from './source.ts';

/** A row that decodes to more is cut on screen, though not in filters or exports. */
export const MAX_SHOWN_CHARACTERS = 20_000;
const MAX_DOUBTS = 8;
const MAX_CANDIDATES = 16;

/** A token that could not be decoded for certain. */
export interface UncertainToken {
  /** `damaged` if it has one string, which its arguments do not fit. */
  cause: 'unknown' | 'collision' | 'damaged';
  token: number;
  /** The whole message. Null for a bare token. */
  base64: string | null;
  /** The best first. */
  candidates: { message: string; format: string; ok: boolean; removed: string | null }[];
}

export interface ShownRow extends LogRow {
  /** In the whole log, from 0. */
  number: number;
  doubts: UncertainToken[];
  plottable: Plottable | null;
  /** The code that the message points at, if an ELF is known. */
  addresses?: CodeAddress[];
}

const cut = (text: string): string =>
  text.length > MAX_SHOWN_CHARACTERS ? `${text.slice(0, MAX_SHOWN_CHARACTERS)}…` : text;

function doubtAbout(
  { token, candidates }: DecodedMessage,
  bytes: Uint8Array | null,
): UncertainToken {
  return {
    cause: candidates.length === 0 ? 'unknown' : candidates.length > 1 ? 'collision' : 'damaged',
    token: token ?? 0,
    base64: bytes && toBase64(bytes),
    candidates: candidates.slice(0, MAX_CANDIDATES).map(({ text, ok, entry }) => ({
      message: cut(parseLine(text).message),
      format: cut(plainFields(entry.text)),
      ok: ok || !bytes,
      removed: entry.removed,
    })),
  };
}

/** The tokens that decoding left in a text. */
function doubtsIn(text: string, detokenizer: Detokenizer): UncertainToken[] {
  if (!text.includes('$')) return [];
  const bytes = encodeUtf8(text);
  return detokenizer
    .tokensIn(bytes)
    .slice(0, MAX_DOUBTS)
    .flatMap(({ token, domain, message, end }) => {
      const bare = Uint8Array.of(token, token >> 8, token >> 16, token >> 24);
      const decoded = detokenizer.message(message ?? bare, domain);
      // `$HOME` and `$GPGGA` have the form of a token too.
      const isWord =
        message &&
        ((message.length < TOKEN_BYTES && bytes[end - 1] !== 0x3d) ||
          /\w/.test(String.fromCharCode(bytes[end] ?? 0)));
      if (decoded.certain || (isWord && decoded.candidates.length === 0)) return [];
      return [doubtAbout(decoded, message)];
    });
}

export function explainRow(
  rows: Rows,
  index: number,
  number: number,
  detokenizer: Detokenizer,
): ShownRow {
  const row = rows.row(index);
  const message = cut(row.message);
  const doubts = doubtsIn(message, detokenizer);
  const payload = rows.payload(index);
  const decoded = payload && detokenizer.message(payload.bytes, payload.domain);
  const best = decoded?.candidates[0];
  if (best && !decoded.certain && doubts.length === 0)
    doubts.push(doubtAbout(decoded, payload!.bytes));
  const isSaid = row.kind === 'log' || row.kind === 'text';
  const plottable = decoded?.certain
    ? plottableMessage(message, best!)
    : isSaid && doubts.length === 0
      ? plottableText(message)
      : null;
  return { ...row, message, text: row.text && cut(row.text), number, doubts, plottable };
}
