import { decodeText, looksLikeText } from '../../base/text-encoding.ts';

const COMMENTS = /\/\/.*|\/\*[^]*?(\*\/|$)/g;
const FIRST_STATEMENT = /^\s*(syntax\s*=\s*["']proto[23]["']|edition\s*=\s*["']\d{4}["'])\s*;/;

/** Whether a file that begins with `head` is protobuf source. Its `syntax` line is optional. */
export function looksLikeProto(head: Uint8Array, name: string): boolean {
  if (!looksLikeText(head)) return false;
  return /\.proto$/i.test(name) || FIRST_STATEMENT.test(decodeText(head).replace(COMMENTS, ''));
}
