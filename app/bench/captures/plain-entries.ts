// Decoding and testing every entry of a flood would delay the window. Most tokens can never print the
// sign of a crash, which their format strings show once and for all.
import { uint32At } from '../../base/bytes.ts';
import { memoize } from '../../base/memoize.ts';
import type { TokenSource } from '../../firmware/tokens/database.ts';
import { mayPrintSign } from '../logs/crash-signs.ts';
import type { RawEntry } from '../wire/rows.ts';

const TOKEN_BYTES = 4;

const tests = new WeakMap<TokenSource, (entry: RawEntry) => boolean>();

/** Gives the test of whether an entry has a known token that cannot print a sign. */
export function plainEntryTest(tokens: TokenSource): (entry: RawEntry) => boolean {
  const known = tests.get(tokens);
  if (known) return known;
  const isPlain = memoize((token: number): boolean => {
    const entries = tokens.lookup(token >>> 0);
    return (
      entries.length > 0 && entries.every(({ text }) => !text.includes('$') && !mayPrintSign(text))
    );
  });
  // A signed token is a small integer to V8, and so a cheaper key.
  const test = ({ bytes, messageStart, messageEnd }: RawEntry): boolean =>
    messageEnd - messageStart >= TOKEN_BYTES && isPlain(uint32At(bytes, messageStart) | 0);
  tests.set(tokens, test);
  return test;
}
