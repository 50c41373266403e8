import fc from 'fast-check';
import { expect, test } from 'vitest';
import { requiredTexts } from '../../../app/logs/required-text.ts';

test.each([
  [/timed? out \d+/, [' out ']],
  [/rssi=-\d{2,3} dBm/i, ['rssi=-']],
  [/a\.c:(12|[)|]3)+x/, ['a.c:']],
  [/down|(link )?lost/, ['lost', 'down']],
  [/down|\d+/, null],
  [/(?!never)./, null],
  [/\x41bc/, null],
  [/mask/iu, null],
])('%s needs %j', (pattern, texts) => {
  expect(requiredTexts(pattern)).toEqual(texts);
});

test('every match of a regex holds one of its required texts', () => {
  const letters = ['ab', 'ab', 'Ba', 'aab', 'a', 'b', '1', '.'];
  const syntax = String.raw`| ? * + +? {0} {0,1} {2} { } \. \b \d \1 \x61 [a|] [^b] [\]a] [] ] \( \\`;
  const run = fc.array(fc.constantFrom(...letters, ...letters, ...syntax.split(' ')), {
    maxLength: 4,
  });
  const opening = fc.constantFrom('(', '(?:', '(?!', '(?<=', '(?<ab>');
  const group = fc.tuple(opening, run).map(([open, parts]) => [open, ...parts, ')']);
  const source = fc
    .array(fc.oneof(run, run, group), { maxLength: 4 })
    .map((all) => all.flat().join(''));
  const text = fc.array(fc.constantFrom(...letters), { maxLength: 8 }).map((all) => all.join(''));
  let checked = 0;
  fc.assert(
    fc.property(source, fc.array(text, { minLength: 10 }), (source, texts) => {
      let pattern;
      try {
        pattern = new RegExp(source, 'i');
      } catch {
        return;
      }
      const required = requiredTexts(pattern)?.map((one) => one.toLowerCase());
      for (const text of required ? texts.filter((one) => pattern.test(one)) : []) {
        expect(required.filter((one) => text.toLowerCase().includes(one))).not.toEqual([]);
        checked++;
      }
    }),
    { numRuns: 1500 },
  );
  expect(checked).toBeGreaterThan(100);
});
