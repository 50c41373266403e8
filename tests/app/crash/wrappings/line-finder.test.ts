import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { PRINTED_FORMATS } from '../../../../app/crash/formats/list.ts';
import { findPrinted } from '../../../../app/crash/wrappings/find-printed.ts';
import {
  LEAD_LINES,
  LineFinder,
  LINES_BEFORE,
  MAX_CRASH_CHARACTERS,
  TextFinder,
} from '../../../../app/crash/wrappings/line-finder.ts';

// A dump of any length, whose sign is on its second line.
const TOY = {
  id: 'toy',
  title: 'Toy dump',
  sign: /toy begins/,
  read: () => expect.unreachable(),
  find(lines) {
    const spans = [];
    lines.forEach((line, at) => {
      const open = spans.at(-1)?.hasEnded === false ? spans.at(-1) : undefined;
      if (line === 'toy begins' && lines[at - 1] === 'toy banner') {
        if (open) open.hasEnded = true;
        spans.push({ first: at - 1, last: at, hasEnded: false });
      } else if (open && /^toy (data|ends)/.test(line))
        Object.assign(open, { last: at, hasEnded: line === 'toy ends' });
    });
    return spans;
  },
};
beforeAll(() => {
  PRINTED_FORMATS.push(TOY);
  return () => PRINTED_FORMATS.pop();
});

const repeat = (count, text) => Array.from({ length: count }, (_, i) => `${text} ${i}`);
const dump = (size) => ['toy banner', 'toy begins', ...repeat(size, 'toy data'), 'toy ends'];
const logs = fc
  .array(
    fc.oneof(
      fc.nat(500).map((count) => repeat(count, 'reading é😀')),
      fc.nat(3).map((count) => Array(count).fill('')),
      fc.nat(700).map(dump),
      fc.nat(5).map(dump),
      fc.nat(300).map((size) => dump(size).slice(0, -1)),
      fc.constant(['no toy begins here']),
    ),
  )
  .map((parts) => parts.flat());

const spanOf = ({ first, last, bytes }) => [first, last, Buffer.from(bytes).toString()];
const findAll = (finder, parts, give) => [...parts.flatMap(give), ...finder.end()];

test('line by line, it finds what a search of the whole log finds', () => {
  fc.assert(
    fc.property(logs, (lines) => {
      const finder = new LineFinder();
      const found = findAll(finder, lines, (line, at) => {
        if (at % 97 === 0) finder.copy().end();
        return finder.push(line);
      });
      expect(found.map(spanOf)).toEqual(findPrinted(lines).map(spanOf));
      for (const { first, before } of found)
        expect(before).toEqual(lines.slice(Math.max(0, first - LINES_BEFORE), first));
    }),
    { numRuns: 60 },
  );
});

test('the crashes do not depend on the encoding, the line ends or how the bytes are cut', () => {
  const endings = fc.constantFrom('\n', '\r\n', '\r', '\r\r\n');
  const encodings = fc.constantFrom('utf8', 'utf16le');
  const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });
  fc.assert(
    fc.property(logs, endings, encodings, sizes, (lines, ending, encoding, cuts) => {
      const bytes = Buffer.from(`\ufeff${lines.join(ending)}`, encoding);
      const chunks = [];
      for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
        chunks.push(bytes.subarray(at, at + cuts[chunks.length % cuts.length]));
      const finder = new TextFinder();
      const found = findAll(finder, chunks, (chunk) => finder.write(chunk));
      expect(found.map(spanOf)).toEqual(findPrinted(lines).map(spanOf));
    }),
    { numRuns: 40 },
  );
});

test('a caller may pass over lines while no crash has begun', () => {
  const lines = [...dump(3), ...repeat(2000, 'reading'), ...dump(3)];
  const sign = lines.lastIndexOf('toy begins');
  const [all, some] = [new LineFinder(), new LineFinder()];
  const found = findAll(some, lines, (line, at) =>
    some.isIdle && at > 1 && at < sign - LEAD_LINES ? [] : some.push(line, at),
  );
  expect(found).toHaveLength(2);
  expect(found).toEqual(findAll(all, lines, (line) => all.push(line)));
});

test('a dump that never ends is cut at the limit', () => {
  const finder = new LineFinder();
  const line = `toy data ${'0'.repeat(500_000)}`;
  const lines = ['toy banner', 'toy begins', ...Array(200).fill(line)];
  const [crash] = lines.flatMap((one) => finder.push(one));
  expect(crash.bytes.length).toBeLessThan(MAX_CRASH_CHARACTERS + 2 * line.length);
  expect(finder.isIdle).toBe(true);
});
