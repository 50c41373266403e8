import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toHex } from '../../../../app/base/bytes.ts';
import { unlessDamaged } from '../../../../app/base/error.ts';
import { parseBytes } from '../../../../app/firmware/written-bytes/parse-bytes.ts';
import { fromBase64, toBase64 } from '../../../../app/firmware/tokens/base64.ts';
import { needPrograms } from '../../../support/run.ts';

test.each([
  ['0x12, 0x34', '1234', 'hex'],
  ['12:34:AB', '1234ab', 'hex'],
  ['12-34-ab', '1234ab', 'hex'],
  ['0x5 0x123 0xffU 7Fh', '050123ff7f', 'hex'],
  ['$12 $34', '1234', 'hex'],
  ['\\x12\\x34 \\x56', '123456', 'hex'],
  ['uint8_t data[2] = {0x12, /* tag */ 0x34, // size\n};', '1234', 'hex'],
  ['<12 0a>', '120a', 'hex'],
  ['dead beef\r\n0001', 'deadbeef0001', 'hex'],
  ["b'\\x12a\\n\\0\\''", '12610a0027', 'escapes'],
  ['"\\x12\\377é"', '12ffc3a9', 'escapes'],
  ['[18, 52, 255, -1]', '1234ffff', 'decimal'],
  ['8 150 1', '089601', 'decimal'],
  ['{0x01, 0x02, 10, 0}', '01020a00', 'decimal'],
  ['[0x12, 52]', '1234', 'decimal'],
  ['0x12 34', '1234', 'hex'],
  ['uint8_t a[] = {18, /* size */ 52u};', '1234', 'decimal'],
  ["{0x12, 010, 'a', 0b11}", '12086103', 'decimal'],
  ['data = bytes([18, 52])', '1234', 'decimal'],
  ['new Uint8Array([0x12, 0x34])', '1234', 'hex'],
  ['[12, 0a]', '120a', 'hex'],
  ['0b00010010', '12', 'decimal'],
  ['0b01', '0b01', 'hex'],
  ['bytearray(b"\\x12\\x34")', '1234', 'escapes'],
  ["bytearray(b'ab')", '6162', 'escapes'],
  ['const char s[] = "\\x12z";', '127a', 'escapes'],
  ['$#4080c438', '38c48040', 'token'],
  ['${app::Mode}10#0000000258', '02010000', 'token'],
  ['$64#JlTKPQ==', '2654ca3d', 'base64'],
  ['0x20000000:\t0x12345678\t0x00000001', '7856341201000000', 'words'],
  ['0x20000000 <a>:\t0x1234\n0x20000002 <a+2>:\t0x0001', '34120100', 'words'],
  ['00000000: 01020304 05060708  ........', '0102030405060708', 'dump'],
  ['"AQIDBA=="', '01020304', 'base64'],
  ['"$AQIDBA=="', '01020304', 'base64'],
  ['00000000: 64636261     6665  abcdef', '616263646566', 'words'],
  ['00000000: 61626364 6566      abcdef', '616263646566', 'dump'],
  ['$JlTKPQ==', '2654ca3d', 'base64'],
  ['$abcd1234', '69b71dd76df8', 'base64'],
  ['JlTK\nPQ', '2654ca3d', 'base64'],
  ['AB//xyz_', '001fffc72cff', 'base64'],
  ['//8=', 'ffff', 'base64'],
  ['0x20000000 <buffer>:\t0x12\t0x34\n0x20000002 <buffer+2>:\t0x56', '123456', 'dump'],
  ['0000   48 69 20 31\n0004   0a', '486920310a', 'dump'],
  ['00000000:\xa0\x1b[32m4869\x1b[0m\xa0\xa0Hi', '4869', 'dump'],
  ['00000000: 3132  12', '3132', 'dump'],
])('%j is %s', (text, hex, notation) => {
  const parsed = parseBytes(text);
  expect([toHex(parsed.bytes), parsed.notation]).toEqual([hex, notation]);
});

test('other readings are named, and can be forced', () => {
  expect(parseBytes('abcd1234')).toMatchObject({ notation: 'hex', alternatives: ['base64'] });
  expect(parseBytes('12 34')).toMatchObject({ notation: 'hex', alternatives: ['decimal'] });
  expect(parseBytes('0010 48 69')).toMatchObject({ notation: 'hex', alternatives: ['dump'] });
  expect(parseBytes('00000000: 04030201  ....')).toMatchObject({
    notation: 'dump',
    alternatives: ['words'],
  });
  expect(parseBytes('ac 02').alternatives).toEqual([]);
  expect(toHex(parseBytes('abcd1234', 'base64').bytes)).toBe('69b71dd76df8');
});

test.each([
  ['abcde12', 'odd count of digits'],
  ['0x1g', '"0x1g" is not hex'],
  ['12 zz', /^"zz" is not hex\.$/],
  ['$JlTK!', 'not Base64'],
  ['$#4080c4', 'not a bare token'],
  ['\\q', 'not an escape'],
  ['00000000: 4869  Hi\n00000010: 4869  Hi', 'the address on line 2 does not follow'],
  ['00000000  00 00  |..|\n*\nfffffff0', 'the limit of 256 KiB'],
  [`${'0'.repeat(1e6)}!`, 'is not hex'],
  ['ab'.repeat(300_000), 'the limit of 256 KiB'],
])('refusal %#', (text, cause) => expect(() => parseBytes(text)).toThrow(cause));

test.for([
  ['xxd'],
  ['xxd', '-g1', '-u'],
  ['xxd', '-a'],
  ['xxd', '-p'],
  ['xxd', '-i'],
  ['hexdump', '-C'],
  ['hexdump'],
  ['od', '-tx1'],
  ['od', '-Ax', '-tx1z'],
])('what %s %s prints is read back', ([program, ...args], context) => {
  needPrograms(context, program);
  const runs = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 20 }).map((bytes) => [...bytes]),
    fc.constantFrom('ab 12  cd', ' ', '|', '\0'.repeat(70)).map((text) => [...Buffer.from(text)]),
  );
  fc.assert(
    fc.property(fc.array(runs, { minLength: 1, maxLength: 5 }), (parts) => {
      const input = Buffer.from(parts.flat());
      const printed = execFileSync(program, args, { input }).toString();
      expect(toHex(parseBytes(printed).bytes), printed).toBe(input.toString('hex'));
    }),
    { numRuns: 30 },
  );
});

test("Base64 agrees with Node's", () => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      expect(toBase64(bytes)).toBe(Buffer.from(bytes).toString('base64'));
      expect(fromBase64(toBase64(bytes))).toEqual(bytes);
      expect(fromBase64(Buffer.from(bytes).toString('base64url'))).toEqual(bytes);
    }),
  );
});

test('any text is bytes or an expected failure', () => {
  const unit = fc.constantFrom(...'0a1fx$\\:, \n*|[]{}=/"b'.split(''), '0000', '00000010: ');
  fc.assert(
    fc.property(fc.string({ unit }), (text) => {
      expect(() => unlessDamaged(() => parseBytes(text))).not.toThrow();
    }),
    { numRuns: 3000 },
  );
});
