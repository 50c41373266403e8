import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Needle } from '../../../../app/bench/logs/needle.ts';

test('a search of bytes finds what a search of the text finds first, within its bounds', () => {
  const text = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom('a', 'A', 'b', '1'), minLength, maxLength, size: 'max' });
  fc.assert(
    fc.property(text(1, 5), text(0, 60), fc.nat(9), fc.nat(9), (wanted, haystack, start, cut) => {
      const end = Math.max(0, haystack.length - cut);
      expect(new Needle(wanted).indexInBytes(Buffer.from(haystack), start, end)).toBe(
        haystack.slice(0, end).toLowerCase().indexOf(wanted.toLowerCase(), start),
      );
    }),
    { numRuns: 500 },
  );
});
