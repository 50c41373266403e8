import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Filter } from '../../../../../app/bench/logs/filter.ts';
import { requiredTexts } from '../../../../../app/bench/logs/fast/required-text.ts';
import { searchText } from '../../../../../app/bench/logs/row.ts';
import { rowsOf, tokenized } from '../../../../support/logs.ts';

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

test.each([
  [/^link (up|down)/, ['link']],
  [/^\d+ retries=12$/, ['12']],
  [/^up|down$/, ['down', 'up']],
  [/^up|down/, null],
  [/(^|, )lost/, null],
  [/[^ ]+ lost/, null],
])('at its anchors, %s needs %j', (pattern, texts) => {
  expect(requiredTexts(pattern, true)).toEqual(texts);
});

test('an anchored regex keeps the rows whose line or message it matches', () => {
  const words = fc.array(fc.constantFrom('ab', 'key', ' ', '=', '12'), { maxLength: 3 });
  const piece = fc.constantFrom('■msg♦', '■key♦', '■ab♦', '■module♦', 'ab', 'key', ' ', '12');
  const format = fc.array(piece, { minLength: 1, maxLength: 5 }).map((all) => all.join(''));
  const source = fc
    .tuple(fc.constantFrom('^', '^.*', ''), words, fc.constantFrom('$', '.*$', '\\W'))
    .map((all) => all.flat().join(''))
    .filter((one) => /[$^]/.test(one));
  let onlyInMessage = 0;
  fc.assert(
    fc.property(fc.array(format, { minLength: 8 }), fc.array(source), (bare, sources) => {
      const formats = bare.flatMap((one) => [one, `■msg♦${one}`]);
      const lines = formats.flatMap((one) => [tokenized(one), `INF  ${tokenized(one)}`]);
      const { rows, indexes } = rowsOf(lines.join('\n'), formats);
      for (const source of sources) {
        const [filter, pattern] = [new Filter([`/${source}/`]), new RegExp(source)];
        const inLine = indexes.map((i) => pattern.test(searchText(rows.row(i))));
        const inMessage = indexes.map((i) => !inLine[i] && pattern.test(rows.row(i).message));
        onlyInMessage += inMessage.filter(Boolean).length;
        expect(indexes.map((i) => filter.passes(rows, i))).toEqual(
          indexes.map((i) => inLine[i] || inMessage[i]),
        );
      }
    }),
    { numRuns: 50 },
  );
  expect(onlyInMessage).toBeGreaterThan(20);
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
