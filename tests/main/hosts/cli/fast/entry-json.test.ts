import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeUtf8 } from '../../../../../app/base/bytes.ts';
import { ByteBuffer } from '../../../../../app/base/byte-buffer.ts';
import { appendEntryLine } from '../../../../../main/hosts/cli/json-lines.ts';

test('an entry is written as JSON.stringify writes it', () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: 'binary' }));
  const entries = fc.record({
    kind: fc.constant('log'),
    level: fc.option(fc.nat(7)),
    message: text,
    module: text,
    file: text,
    line: fc.nat(),
    thread: text,
    timestamp: fc.oneof(fc.maxSafeInteger(), fc.constantFrom(null, '9007199254740993')),
    flags: fc.constantFrom(undefined, undefined, 1),
  });
  fc.assert(
    fc.property(entries, (entry) => {
      const out = new ByteBuffer();
      appendEntryLine(out, entry);
      expect(decodeUtf8(out.contents())).toBe(`${JSON.stringify(entry)}\n`);
    }),
  );
});
