import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isUtf8 } from '../../../app/base/bytes.ts';
import { decodeText, detectEncoding, Utf8Transcoder } from '../../../app/base/text-encoding.ts';
import { cutInto } from '../../support/tokens.ts';

const TEXT = 'line 温度 😀\r\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from([...text], (c) => c.codePointAt(0)).buffer);
const sizes = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1 });

function transcode(bytes, cuts) {
  const transcoder = new Utf8Transcoder();
  const pieces = cutInto(new Uint8Array(bytes), cuts).map((piece) => transcoder.write(piece));
  return Buffer.concat([...pieces, transcoder.end()]);
}

test.each([
  ['utf-16le', utf16(`\ufeff${TEXT}`)],
  ['utf-16be', utf16(`\ufeff${TEXT}`).swap16()],
  ['utf-16le', utf16(TEXT)],
  ['utf-16be', utf16(TEXT).swap16()],
  ['utf-32le', utf32(`\ufeff${TEXT}`)],
  ['utf-32be', utf32(`\ufeff${TEXT}`).swap32()],
  ['utf-8', Buffer.from(TEXT)],
])('%s is read whole and in pieces', (encoding, bytes) => {
  expect([detectEncoding(bytes), decodeText(bytes)]).toEqual([encoding, TEXT]);
  fc.assert(fc.property(sizes, (cuts) => transcode(bytes, cuts).toString() === TEXT));
});

test.each(['\xff\xfe noise\n', '\0\0\0boot\n', '\xef\xbb\xbfmark\n', '21\xb0C', 'x'])(
  '%j passes byte for byte',
  (text) => expect(transcode(Buffer.from(text, 'latin1'), [1]).toString('latin1')).toBe(text),
);

test('no stream depends on how it is cut', () => {
  const bytes = fc.array(fc.constantFrom(0, 0, 0x41, 0x0a, 0xff, 0xfe), { maxLength: 14 });
  fc.assert(
    fc.property(bytes, sizes, (given, cuts) =>
      transcode(given, cuts).equals(transcode(given, [99])),
    ),
    { numRuns: 5000 },
  );
});

test("isUtf8 agrees with the runtime's decoder", () => {
  const edges = [
    0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xe0, 0xed, 0xee, 0xf0, 0xf4, 0xf5,
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...edges), { maxLength: 4 }), (given) => {
      const bytes = Buffer.from(given);
      return isUtf8(bytes) === Buffer.from(bytes.toString()).equals(bytes);
    }),
    { numRuns: 10_000 },
  );
});
