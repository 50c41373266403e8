import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ByteBuffer } from '../../../../app/base/byte-buffer.ts';
import { hashToken } from '../../../../app/firmware/tokens/hash.ts';
import { MAX_FIELD_BYTES, Printer } from '../../../../app/firmware/tokens/printer.ts';
import { needPrograms } from '../../../support/run.ts';
import { hexBytes, tokenVectors } from '../../../support/tokens.ts';

function print(format, args, showErrors = false) {
  const printer = new Printer(showErrors);
  const out = new ByteBuffer();
  printer.load(args, 0, args.length);
  printer.print(printer.compile(format), out);
  return Buffer.from(out.contents());
}

function zigzag(value) {
  const bytes = [];
  let rest = value < 0n ? -2n * value - 1n : 2n * value;
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Uint8Array.of(...bytes, Number(rest));
}

test('every printf vector, with and without errors shown', () => {
  const wrong = tokenVectors('printf.jsonl').filter((row) => {
    const plain = print(row.format, hexBytes(row.args_hex));
    return (
      plain.toString() !== row.expected ||
      (row.expected_hex && plain.toString('hex') !== row.expected_hex) ||
      print(row.format, hexBytes(row.args_hex), true).toString() !== row.expected_show_errors
    );
  });
  expect(wrong).toEqual([]);
});

test('every hash vector', () => {
  for (const row of tokenVectors('hash.jsonl')) {
    expect(hashToken(row.string)).toBe(parseInt(row.hash, 16));
    for (const limit of [80, 96, 128, 256]) {
      expect(hashToken(row.string, limit)).toBe(parseInt(row[`c${limit}`], 16));
    }
  }
});

const specifiers = (flags, conversions) =>
  fc
    .tuple(
      fc.subarray([...flags]),
      fc.constantFrom('', '', '1', '9', '30'),
      fc.constantFrom('', '', '.', '.0', '.1', '.2', '.5', '.12', '.13', '.60'),
      fc.constantFrom(...conversions),
    )
    .map(([chosen, ...rest]) => `%${chosen.join('')}${rest.join('')}`);

/** Each case is a specifier, its value as printf(1) takes it, and its value on the wire. */
function expectLikeSystemPrintf(cases) {
  const format = cases.map(([specifier]) => `${specifier}\n`).join('');
  const values = cases.map(([, value]) => value);
  const expected = execFileSync('printf', [format, ...values], {
    env: { ...process.env, LC_ALL: 'C' },
  });
  const lines = expected.toString().split('\n');
  const label = ([specifier, value], text) => `${specifier} of ${value}: [${text}]`;
  expect(cases.map((item) => label(item, print(item[3] ?? item[0], item[2])))).toEqual(
    cases.map((item, index) => label(item, lines[index])),
  );
}

test("floats print as the system's printf prints them", (context) => {
  needPrograms(context, 'printf');
  const ties = fc.tuple(fc.integer({ min: -99999, max: 99999 }), fc.nat(8));
  const floats = fc.oneof(
    fc.float({ noNaN: true, noDefaultInfinity: true }),
    ties.map(([whole, halvings]) => whole / 2 ** halvings),
  );
  const cases = fc.sample(fc.tuple(specifiers('-+ #0', 'fffFeEgG'), floats), 3000);
  expectLikeSystemPrintf(
    cases.map(([specifier, value]) => {
      const sign = value < 0 || Object.is(value, -0) ? '-' : '';
      const exact = `${sign}0x${BigInt(Math.abs(value) * 2 ** 149).toString(16)}p-149`;
      return [specifier, exact, new Uint8Array(Float32Array.of(value).buffer)];
    }),
  );
});

test("64-bit integers print as the system's printf prints them", (context) => {
  needPrograms(context, 'printf');
  const values = fc
    .tuple(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), fc.nat(63))
    .map(([value, shift]) => value >> BigInt(shift));
  const formats = fc.oneof(specifiers('-+ 0', 'diu'), specifiers('-#0', 'oxX'));
  expectLikeSystemPrintf(
    fc
      .sample(fc.tuple(formats, values), 3000)
      .map(([format, value]) => [
        format,
        String(value),
        zigzag(value),
        format.replace(/.$/, 'll$&'),
      ]),
  );
});

test('a width or precision beyond the limit fails instead of allocating', () => {
  const withStar = (count) => Uint8Array.of(...zigzag(BigInt(count)), 2);
  expect(print('%*d', withStar(MAX_FIELD_BYTES))).toHaveLength(MAX_FIELD_BYTES);
  for (const count of [MAX_FIELD_BYTES + 1, -(2 ** 31), 2 ** 62]) {
    expect(print('%*d', withStar(count), true).toString()).toBe('<[%*d ERROR (1)]>');
  }
  expect(print('%.99999999999d', hexBytes('02')).toString()).toBe('%.99999999999d');
  expect(print('%.*s', Uint8Array.of(...zigzag(2n ** 31n - 1n), 1, 65)).toString()).toBe('A');
});
