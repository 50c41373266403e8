import { expect, test } from 'vitest';
import { toHex } from '../../../app/base/bytes.ts';
import { toSafeJson } from '../../../app/base/text.ts';

test('JSON holds no control character, and means the same', () => {
  expect(toSafeJson({ '\x9b': '\x1b\x7fé' })).toBe('{"\\u009b":"\\u001b\\u007fé"}');
});

test.each([0, 20, 4096, 4097, 20_000])('%i bytes as hex', (size) => {
  const bytes = Uint8Array.from({ length: size }, (_, i) => i * 7);
  expect(toHex(bytes)).toBe(Buffer.from(bytes).toString('hex'));
});
