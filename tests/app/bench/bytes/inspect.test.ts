import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeValue, inspect, readAs } from '../../../../app/bench/bytes/inspect.ts';
import {
  MAX_PROTOBUF_DEPTH,
  readRawProtobuf,
} from '../../../../app/crash/project-data/raw-protobuf.ts';
import { Detokenizer } from '../../../../app/firmware/tokens/detokenizer.ts';
import { hexBytes, sampleDatabase } from '../../../support/tokens.ts';

const detokenizer = new Detokenizer(sampleDatabase());

test.each([
  ['u64le', '18446744073709551615', 'ff ff ff ff ff ff ff ff'],
  ['zigzag', '-9223372036854775808', 'ff ff ff ff ff ff ff ff ff 01'],
  ['f32le', '0.1', 'cd cc cc 3d'],
  ['f32be', '-0', '80 00 00 00'],
  ['f64be', '-Infinity', 'ff f0 00 00 00 00 00 00'],
  ['vbyte32-array', '[1, 300]', '02 01 ac 02'],
  ['status', 'NOT_FOUND', '05'],
  ['status-with-size32', 'RESOURCE_EXHAUSTED:10', '0a 00 00 40'],
  ['status-with-size64', 'UNAUTHENTICATED:576460752303423487', 'ff ff ff ff ff ff ff 87'],
])('%s: %s is %s', (codec, value, hex) => {
  const size = hexBytes(hex).length;
  expect(encodeValue(value, codec)).toMatchObject([{ hex, size, error: null }]);
  expect(readAs(hexBytes(hex), codec)).toMatchObject({ value, size, error: null });
});

test('values are taken as people write them', () => {
  for (const text of ['0x12C', '0b1_0010_1100', '+300', ' 300UL ']) {
    expect(encodeValue(text, 'varint')[0].hex).toBe('ac 02');
  }
  expect(encodeValue('NotFound', 'status')[0].hex).toBe('05');
  expect(encodeValue('2.5f').map(({ codec }) => codec)).toEqual([
    'f32le',
    'f32be',
    'f64le',
    'f64be',
  ]);
});

test('what does not fit says why', () => {
  expect(encodeValue('1e39', 'f32le')[0].error).toBe('This is too large for f32le.');
  expect(encodeValue('OK:134217728', 'status-with-size32')[0].error).toContain('0 to 134217727');
  expect(readAs(hexBytes('11'), 'status').error).toBe('No status has the code 17.');
  expect(() => encodeValue('twelve')).toThrow('not a value');
  expect(() => encodeValue('1', 'nope')).toThrow('There is no codec "nope"');
});

test('a run of values is listed only if it uses every byte', () => {
  expect(readAs(hexBytes('ac0201'), 'varint').sequence).toEqual(['300', '1']);
  expect(readAs(hexBytes('ac0281'), 'varint')).toMatchObject({ value: '300', sequence: null });
});

test('a known token gives its text, and an unknown one guesses', () => {
  const bytes = hexBytes('c8ce608a ae01 2db26d40');
  expect(inspect(bytes, detokenizer).message).toMatchObject({
    token: '0x8a60cec8',
    text: 'Battery 87% at 3.71 V',
    certain: true,
    guesses: [],
  });
  expect(inspect(bytes).message.guesses).toContainEqual({
    format: '%d %f',
    text: '87 3.714000',
    ok: true,
  });
});

test('raw protobuf has every wire type, nested', () => {
  const bytes = hexBytes(
    '0a0b 08ffffffffffffffffff01 1204 2654ca3d 1d 0000c0bf 23 2a01 78 24 31 000000000000f03f',
  );
  expect(readRawProtobuf(bytes, detokenizer)).toMatchObject({
    error: null,
    fields: [
      {
        number: 1,
        fields: [
          { offset: 2, size: 11, readings: { uint64: '18446744073709551615', int64: '-1' } },
        ],
      },
      { number: 2, readings: { tokenized: 'Boot complete', bytes: '26 54 ca 3d' }, fields: null },
      { number: 3, wireType: 'fixed32', readings: { float: '-1.5', sfixed32: '-1077936128' } },
      { number: 4, wireType: 'group', fields: [{ number: 5, readings: { string: 'x' } }] },
      { number: 6, wireType: 'fixed64', readings: { double: '1' } },
    ],
  });
});

test('damaged protobuf keeps the fields before the damage', () => {
  const { fields, error } = readRawProtobuf(hexBytes('0801 1205 61'));
  expect(fields).toHaveLength(1);
  expect(error).toBe('The message is damaged at offset 0x4: it needs 5 bytes and has 1.');
  expect(readRawProtobuf(new Uint8Array(9999).fill(0x0b)).error).toContain(
    `deeper than ${MAX_PROTOBUF_DEPTH}`,
  );
});

test('any bytes give data that survives JSON', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 30 }), (bytes) => {
      const inspection = inspect(bytes, detokenizer);
      expect(JSON.parse(JSON.stringify(inspection))).toEqual(inspection);
    }),
  );
});
