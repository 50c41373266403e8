import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { openSnapshot } from '../../../../app/crash/analysis/steps.ts';
import { FirmwareCatalog } from '../../../../app/firmware/catalog.ts';
import { describeExtras } from '../../../../app/crash/project-data/extras.ts';
import { looksLikeProto } from '../../../../app/crash/project-data/recognise.ts';
import { nodeLines, plainValues } from '../../../../app/crash/project-data/show-nodes.ts';
import { findUnknownFields } from '../../../../app/crash/project-data/unknown-fields.ts';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { messageTypesOf, readMessageTypes } from '../../../../main/crash/protos/message-types.ts';
import { ProtoFiles } from '../../../../main/crash/protos/proto-files.ts';
import {
  bytesOf,
  delimited,
  integer,
  key,
  THERMOSTAT_PROTO,
  thermostatFields,
} from '../../../support/project-data.ts';
import { corpusCases, encodeSnapshot } from '../../../support/snapshots.ts';
import { readCrash } from '../../../../app/crash/formats/list.ts';

const BASE = encodeSnapshot({ metadata: { reason: 'why', fatal: true, projectName: 'p' } });
const catalog = new FirmwareCatalog({ offered: [], rules: [], builds: [] }, new TokenDatabase());

const typesOf = (text) =>
  messageTypesOf(
    new ProtoFiles(['a.proto'], {
      identify: (path) => path,
      locate: () => [],
      read: () => (text.startsWith('syntax') ? text : `syntax = "proto3"; ${text}`),
    }),
  );

function decodeCores(proto, fields, chosen = []) {
  const bytes = bytesOf(BASE, ...fields);
  const declarations = { messages: typeof proto === 'string' ? typesOf(proto) : proto, chosen };
  return describeExtras(bytes, openSnapshot(bytes, catalog), () => ({
    declarations,
    ticksPerSecond: null,
  })).map(({ projectData }) => projectData);
}
const decode = (proto, ...fields) => decodeCores(proto, fields)[0];
const values = ({ sections }) =>
  Object.fromEntries(sections.map(({ path, fields }) => [path, plainValues(fields)]));
const lines = ({ sections }) => sections.flatMap(({ fields }) => nodeLines(fields));

test('the text of a printed fault is not read as fields', () => {
  const bytes = Buffer.from('HardFault\nr0 = 0x00000001\nlr = 0x00000aa5\npc = 0x00000100\n');
  expect(readCrash(bytes).format.id).toBe('fault-text');
  expect(findUnknownFields(bytes)).toEqual([]);
});

test("every scalar, list and map reads back what protobufjs's encoder wrote", () => {
  const long = (signed) =>
    (signed ? fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n) : fc.bigInt(0n, 2n ** 64n - 1n)).map(String);
  const unsigned = fc.nat(2 ** 32 - 1);
  const scalars = {
    int32: fc.integer(),
    sint32: fc.integer(),
    sfixed32: fc.integer(),
    uint32: unsigned,
    fixed32: unsigned,
    int64: long(true),
    sint64: long(true),
    sfixed64: long(true),
    uint64: long(false),
    fixed64: long(false),
    bool: fc.boolean(),
    string: fc.string({ unit: 'grapheme' }),
    double: fc.double(),
  };
  const declared = Object.keys(scalars).map(
    (type, i) =>
      `optional ${type} one_${type} = ${1032 + i}; repeated ${type} packed_${type} = ${1100 + i}; repeated ${type} loose_${type} = ${1200 + i} [packed = false]; map<string, ${type}> map_${type} = ${1300 + i};`,
  );
  const proto = `syntax = "proto3"; message All { ${declared.join(' ')} }`;
  const type = protobuf.parse(proto, { keepCase: true }).root.lookupType('All');
  const messages = typesOf(proto);
  const shape = Object.entries(scalars).flatMap(([name, one]: [string, fc.Arbitrary<unknown>]) => [
    [`one_${name}`, one],
    ...['packed', 'loose'].map((kind) => [
      `${kind}_${name}`,
      fc.array(one, { minLength: 1, maxLength: 3 }),
    ]),
    [`map_${name}`, fc.record({ k: one })],
  ]);
  const asText = (value) =>
    JSON.parse(JSON.stringify(value, (_, one) => (typeof one === 'object' ? one : String(one))));
  fc.assert(
    fc.property(fc.record(Object.fromEntries(shape)), (object) => {
      const data = decode(messages, type.encode(type.fromObject(object)).finish());
      expect(asText(values(data)[''])).toEqual(asText(object));
    }),
    { numRuns: 30 },
  );
});

test('what does not fit its declaration is raw, at any depth, and the rest is decoded', () => {
  const proto = `enum E { A = 0; } message In { uint32 n = 1; E e = 2; string s = 3; repeated fixed32 f = 4; Lost lost = 5; }
    message MySnapshot { In in = 1032; uint32 count = 1033; map<int32, In> by_id = 1034; }`;
  const inner = [
    integer(1, 1),
    integer(1, 2),
    integer(2, 9),
    delimited(3, [0xff]),
    delimited(4, [1, 0, 0, 0, 7]),
    integer(5, 1),
    delimited(6, integer(1, 5)),
    [0x07, 0x01],
  ];
  expect(
    lines(
      decode(
        proto,
        delimited(1032, ...inner),
        delimited(1033, 'ten'),
        delimited(1034),
        delimited(1034, integer(3, 1)),
        integer(2 ** 29 - 1, -1),
      ),
    ),
  ).toEqual([
    'in:',
    '  n: 2  # It was written before as 1.',
    '  e: 9  # E has no such value.',
    '  s: "ff"  # This is not UTF-8, and is shown in hex.',
    '  f: 2 items',
    '    0: 1',
    '    rest (raw bytes): hex 07  # This is no whole fixed32.',
    '  lost (raw varint): uint64 1 · sint64 -1  # Its type Lost is not defined.',
    '  6 (raw bytes): hex 0805',
    '    1 (raw varint): uint64 5 · sint64 -3',
    '  rest (raw bytes): hex 0701  # These bytes are no field.',
    'count (raw bytes): string "ten" · hex 74656e  # It is declared as uint32.',
    'by_id: 2 entries',
    '  0: {}',
    '  (odd entry):',
    '    3 (raw varint): uint64 1 · sint64 -1',
    '536870911 (raw varint): uint64 18446744073709551615 · int64 -1 · sint64 -9223372036854775808',
  ]);
});

test("unknown fields in Pigweed's own messages are shown, and so is the beginning of a cut field", () => {
  const data = decode(
    'message In { uint32 a = 1; string b = 2; } message MySnapshot { In in = 8; }',
    delimited(16, integer(40, 2), integer(4, 6)),
    delimited(8, integer(1, 3), delimited(2, 'hello')).subarray(0, -3),
  );
  expect(data.sections.map(({ path }) => path)).toEqual(['', 'metadata']);
  expect(lines(data)).toEqual([
    'in:  # It is cut short.',
    '  a: 3',
    '  b (raw bytes): hex 6865  # It is cut short. It is declared as string.',
    "4 (raw varint): uint64 6 · sint64 3  # This is Pigweed's softwareVersion, with the wrong wire type.",
    '40 (raw varint): uint64 2 · sint64 1',
  ]);
});

test('parts of a message add up, groups are read, and the last of a oneof counts', () => {
  const proto =
    'syntax = "proto2"; message In { oneof v { int32 a = 1; int32 b = 2; } optional group G = 3 { optional int32 x = 1; } } message S { optional In in = 8; }';
  expect(
    lines(
      decode(
        proto,
        delimited(8, integer(1, 1)),
        delimited(8, integer(2, 2), key(3, 3), integer(1, 4), key(3, 4)),
      ),
    ),
  ).toEqual(['in:', '  a: 1  # b came later and replaces it.', '  b: 2', '  g:', '    x: 4']);
});

test('threads, log entries and related snapshots each get their own message', () => {
  const thread = delimited(18, delimited(1, 'idle'), integer(1032, 3));
  const fields = [
    integer(1032, 1),
    delimited(18),
    thread,
    delimited(1, integer(13, 4)),
    delimited(19, integer(1032, 2), thread),
  ];
  const named =
    'message MyLog { int32 seq = 13; } message SnapshotThread { int32 rank = 1032; } message MySnapshot { int32 boots = 1032; }';
  const nested =
    'message A { repeated C logs = 1; repeated B threads = 18; repeated A related = 19; int32 boots = 1032; } message B { int32 rank = 1032; } message C { int32 seq = 13; }';
  for (const proto of [named, nested]) {
    expect(decodeCores(proto, fields).map(values)).toEqual([
      { '': { boots: 1 }, 'threads[1]': { rank: 3 }, 'logs[0]': { seq: 4 } },
      { '': { boots: 2 }, 'threads[0]': { rank: 3 } },
    ]);
  }
  expect(values(decode('message Extra { int32 boots = 1032; }', ...fields))['threads[1]']).toEqual(
    {},
  );
});

test('the message is the one that fits, and several can share a snapshot', () => {
  const proto = `message Request { int32 id = 1; int32 x = 8; } message Text { string s = 8; } message Part { int32 p = 8; }
    message Less { int32 less = 8; } message Power { int32 mv = 8; Part part = 9; } message Radio { int32 rssi = 1040; }`;
  const data = decode(proto, integer(8, 1), delimited(9, integer(8, 2)), integer(1040, 3));
  expect(data).toMatchObject({ messages: ['Power', 'Radio'], rivals: [], problems: [] });
  expect(values(data)).toEqual({ '': { mv: 1, part: { p: 2 }, rssi: 3 } });
});

test('a message that only repeats a part of the snapshot declares nothing', () => {
  const proto = 'message T {} message SnapshotThreadInfo { repeated T threads = 18; }';
  expect(decode(proto, delimited(18, delimited(18))).messages).toEqual([]);
});

test('messages that fit equally leave the field raw until one is chosen', () => {
  const proto =
    'message A { int32 a = 8; int32 same = 9; } message B { sint32 b = 8; int32 same = 9; }';
  const fields = [integer(8, 3), integer(9, 1)];
  const data = decode(proto, ...fields);
  expect(data.rivals).toEqual(['A', 'B']);
  expect(lines(data)).toEqual([
    expect.stringMatching(/^8 \(raw.*It could be A\.a or B\.b\.$/),
    'same: 1',
  ]);
  expect(values(decodeCores(proto, fields, ['B'])[0])).toEqual({ '': { b: -2, same: 1 } });
});

test("all of Pigweed's snapshot.proto is built in", () => {
  const proto =
    'import "pw_snapshot_protos/snapshot.proto"; message Mine { pw.snapshot.Snapshot previous = 1032; }';
  const previous = encodeSnapshot({
    tags: [{ key: 'k', value: 'v' }],
    threads: [{ name: 'idle', state: 3 }],
  });
  expect(values(decode(proto, delimited(1032, previous)))).toEqual({
    '': { previous: { tags: { k: 'v' }, threads: [{ name: 'idle', state: 'READY' }] } },
  });
});

test('nesting beyond the limit is shown in hex', () => {
  let bytes = integer(2, 1);
  for (let depth = 0; depth < 100; depth++) bytes = delimited(1, bytes);
  const shown = lines(decode('message N { N n = 1; } message S { N n = 8; }', delimited(8, bytes)));
  expect(shown.at(-1)).toMatch(
    /^ {66}rest \(raw bytes\): hex \w+1001 {2}# This is beyond the limit\.$/,
  );
});

test('damaged fields never throw', () => {
  const messages = readMessageTypes([THERMOSTAT_PROTO], [], expect.unreachable);
  const clean = thermostatFields();
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(clean.length - 1), fc.nat(255)), { maxLength: 8 }),
      (changes) => {
        const bytes = clean.slice();
        for (const [at, byte] of changes) bytes[at] = byte;
        expect(
          lines(decode(messages, ...Array(20).fill(BASE), integer(1034, 1), bytes)).length,
        ).toBeGreaterThan(0);
      },
    ),
  );
});

test('only a snapshot with something more needs the second pass', () => {
  expect(corpusCases().filter(({ bytes }) => readCrash(bytes).hasExtras())).toEqual([]);
  for (const more of [
    delimited(19, delimited(21, [0])),
    delimited(1, integer(13, 1)),
    integer(16, 1),
  ])
    expect(readCrash(bytesOf(BASE, more)).hasExtras()).toBe(true);
});

test('protobuf source is known by its syntax line or its name', () => {
  const check = (text, name = 'file') => looksLikeProto(Buffer.from(text), name);
  expect([
    check("/* a */ // b\nsyntax='proto3';"),
    check('message A {}', 'a.proto'),
    check('INF syntax = "proto3";'),
  ]).toEqual([true, true, false]);
});
