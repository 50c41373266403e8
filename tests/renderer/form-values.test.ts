import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ProtoLibrary } from '../../main/bench/devices/proto-library.ts';
import { toJson } from '../../renderer/views/bench/devices/form-values.ts';
import { scratch } from '../support/run.ts';

const PROTO = `syntax = "proto3";
  enum Mode { OFF = 0; FAST = 1; }
  message Inner { sint32 x = 1; }
  message All {
    uint64 big = 1; sint64 low = 2; bytes blob = 3; Inner inner = 4; repeated float gains = 5;
    map<uint32, Inner> by_id = 6; oneof pick { string word = 7; Mode mode = 8; }
    string constructor = 9; uint32 small = 10;
  }
  service Mirror { rpc Show(All) returns (All); }`;

const entry = (text, key = '', fields = {}) => ({ key, text, fields });
const inner = (x, key) => entry('', key, { x: [entry(x)] });

/** What a device reads from the filled form. */
function sent(values) {
  const path = join(scratch(), 'all.proto');
  writeFileSync(path, PROTO);
  const method = new ProtoLibrary([path]).find('Mirror.Show');
  const { messages, requestType } = method.form();
  return method.decode(method.encode(toJson(messages, requestType, values)));
}

test('every kind of field reaches the wire exactly', () => {
  expect(
    sent({
      big: [entry('0xffffffffffffffff')],
      low: [entry('-0x8000000000000000')],
      inner: [inner(' -3 ')],
      gains: [entry('1.5'), entry('-2')],
      byId: [inner('1', '0x10'), inner('2', '7')],
      mode: [entry('OFF')],
    }),
  ).toEqual({
    big: '18446744073709551615',
    low: '-9223372036854775808',
    inner: { x: -3 },
    gains: [1.5, -2],
    byId: { 16: { x: 1 }, 7: { x: 2 } },
    mode: 'OFF',
  });
});

test.each(['0xdeadbeef', 'de ad be ef', '3q2+7w==', '$3q2+7w=='])('%s is four bytes', (text) => {
  expect(sent({ blob: [entry(text)] })).toEqual({ blob: '3q2+7w==' });
});

test('what is ambiguous, repeated or out of range is refused by name', () => {
  expect(() => sent({ blob: [entry('deadbeef')] })).toThrow('blob: This could be hex or base64');
  expect(() => sent({ byId: [inner('1', '16'), inner('2', '0x10')] })).toThrow(
    'byId: The key "16" is there twice.',
  );
  expect(() => sent({ small: [entry('4294967296')] })).toThrow('small');
  expect(() => sent({ big: [entry('18446744073709551616')] })).toThrow('big');
});
