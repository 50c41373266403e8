import fc from 'fast-check';
import { expect, test } from 'vitest';
import { TokenDatabase } from '../../../../app/firmware/tokens/database.ts';
import { toChromeTrace } from '../../../../app/crash/trace/chrome-trace.ts';
import { parseEventType } from '../../../../app/crash/trace/events.ts';
import { readTrace } from '../../../../app/crash/trace/read-trace.ts';
import { unpackStruct } from '../../../../app/crash/trace/struct-format.ts';
import { formatTicks, parseTickRate } from '../../../../app/crash/trace/time.ts';
import { layOut, stillOpen } from '../../../../app/crash/trace/timeline.ts';
import { traceLines } from '../../../../app/crash/trace/trace-text.ts';
import {
  bytesOf,
  thermostatTrace,
  TraceWriter,
  uint32,
  varint,
} from '../../../support/project-data.ts';

const read = (writer, bytes = writer.bytes()) => readTrace(bytes, writer.tokens());
const brief = ({ events }) => events.map(({ ticks, kind, label }) => `${ticks} ${kind} ${label}`);
const three = () =>
  new TraceWriter().add(5, 'INSTANT|m||a').add(300, 'INSTANT|m||b').add(1, 'INSTANT|m||c');

test('a record is a length, a token, a delta, an id and data', () => {
  const text = 'PW_TRACE_EVENT_TYPE_ASYNC_STEP|2|net|Packets|sent|@pw_py_struct_fmt:Hb';
  const tokens = new TokenDatabase([{ domain: 'trace', token: 0x04030201, text, removed: null }]);
  expect(
    readTrace(Uint8Array.of(11, 1, 2, 3, 4, 0xac, 0x02, 0x81, 0x01, 0x34, 0x12, 0xfe), tokens),
  ).toEqual({
    problems: [],
    events: [
      {
        offset: 0,
        ticks: 300,
        token: '0x04030201',
        kind: 'step',
        module: 'net',
        group: 'Packets',
        label: 'sent',
        id: 129,
        flags: '2',
        dataFormat: '@pw_py_struct_fmt:Hb',
        data: { data_0: 0x1234, data_1: -2 },
      },
    ],
  });
});

test('a token string may have a numbered type, and flags with a bar', () => {
  expect(parseEventType('3|(A | B)|m|g|l')).toMatchObject({
    kind: 'start',
    hasId: true,
    flags: '(A | B)',
    label: 'l',
    dataFormat: null,
  });
  expect(parseEventType('a|b|c|d|e')).toBeNull();
});

test('data can name the label or the group, count, or be a structure', () => {
  const writer = new TraceWriter()
    .add(0, 'INSTANT|m||x|@pw_arg_label', { data: 'boot\0\0' })
    .add(0, 'INSTANT|m||x|@pw_arg_group', { data: 'idle' })
    .add(0, 'INSTANT|m||x|@pw_arg_counter', { data: Array(8).fill(255) })
    .add(0, 'INSTANT|m||x|@pw_py_map_fmt:>{a: h, pad: x, v: 2B, s: 2s}', {
      data: [255, 254, 0, 1, 2, 111, 107],
    })
    .add(0, 'INSTANT|m||x|@pw_trace_tokenized_token_label', { data: uint32(9) })
    .add(0, 'INSTANT|m||x|%d', { data: [7] })
    .add(0, 'INSTANT|m||x|@pw_py_struct_fmt:I', { data: [1, 2] });
  const tokens = new TokenDatabase([
    ...writer.entries(),
    { domain: 'trace', token: 9, text: 'irq', removed: null },
  ]);
  const { events, problems } = readTrace(writer.bytes(), tokens);
  expect(events).toMatchObject([
    { label: 'boot' },
    { group: 'idle' },
    { kind: 'counter', data: { value: '18446744073709551615' } },
    { data: { a: -2, 'v[0]': 1, 'v[1]': 2, s: 'ok' } },
    { label: 'irq' },
    { data: { hex: '07' } },
    { data: { hex: '0102' } },
  ]);
  expect(problems).toEqual([expect.stringContaining('1 event does not fit its format')]);
});

test.for<[string, string, unknown]>([
  ['?ef', '01003ecdcccc3d', [true, 1.5, 0.1]],
  ['!q', '8000000000000000', ['-9223372036854775808']],
  ['@Bl', '01000000ffffffff', [1, -1]],
  ['@Bl', '0100000000000000ffffffffffffffff', [1, -1]],
  ['4p', '02686900', ['hi']],
  ['999999999999B', '00', null],
  ['Z', '00', null],
])('the struct format %s reads %s', ([format, hex, values]) => {
  expect(unpackStruct(format, Buffer.from(hex, 'hex'))).toEqual(values);
});

test('an unknown token keeps its place and its share of the time', () => {
  const writer = new TraceWriter()
    .add(5, 'INSTANT|m||a')
    .add(10, 'ASYNC_START|m|g|b', { id: 3, isKnown: false })
    .add(1, 'INSTANT|m||c');
  const trace = read(writer);
  expect(brief(trace)).toEqual([
    '5 instant a',
    expect.stringMatching(/^15 unknown \$#[\da-f]{8}$/),
    '16 instant c',
  ]);
  expect(trace.events[1].data).toEqual({ hex: '03' });
  expect(trace.problems).toEqual([expect.stringContaining('the token of 1 event.')]);
});

test('a trace that is cut anywhere keeps every whole record, with tokens or without', () => {
  const writer = thermostatTrace(2);
  const bytes = writer.bytes();
  const { events } = read(writer);
  const ends = [...events.slice(1).map(({ offset }) => offset), bytes.length];
  for (const tokens of [writer.tokens(), new TokenDatabase()]) {
    for (let size = 1; size <= bytes.length; size++) {
      const cut = readTrace(bytes.subarray(0, size), tokens);
      expect(cut.events.map(({ ticks }) => ticks)).toEqual(
        events.filter((_, i) => ends[i] <= size).map(({ ticks }) => ticks),
      );
      expect(/ends inside the record/.test(cut.problems.join())).toBe(!ends.includes(size));
    }
  }
});

test('the rest of a buffer is no damage', () => {
  for (const fill of [0, 255])
    expect(read(three(), bytesOf(three().bytes(), Array(300).fill(fill)))).toEqual(read(three()));
});

test('a wrong length, or a torn beginning, costs only its record', () => {
  for (let length = 0; length < 256; length++) {
    const bytes = three().bytes();
    if (length === bytes[6]) continue;
    bytes[6] = length;
    const trace = read(three(), bytes);
    expect(brief(trace)).toEqual(['5 instant a', '6 instant c']);
    expect(trace.problems).toEqual([expect.stringContaining('damaged at byte 6: 7 bytes')]);
  }
  for (let skipped = 1; skipped < 6; skipped++)
    expect(brief(read(three(), three().bytes().subarray(skipped)))).toEqual([
      '300 instant b',
      '301 instant c',
    ]);
});

test('a long record may have a byte or a varint for its length', () => {
  const writer = three()
    .add(1, 'INSTANT|m||x|@pw_arg_label', { data: 'y'.repeat(150) })
    .add(1, 'INSTANT|m||d');
  for (const bytes of [writer.bytes(), writer.bytes(varint)]) {
    const { events, problems } = read(writer, bytes);
    expect([events.map(({ label }) => label), problems]).toEqual([
      ['a', 'b', 'c', 'y'.repeat(150), 'd'],
      [],
    ]);
  }
});

test('slices nest, overlap by id, and reach the edge where a start or an end is missing', () => {
  const timeline = layOut(read(thermostatTrace(2)).events);
  const slicesOf = (name) =>
    timeline.tracks
      .find((track) => track.name === name)
      .slices.map(({ label, lane, start, end, steps }) =>
        [label, lane, start - 700, end - 700, steps.length].join(' '),
      );
  expect(slicesOf('Sensor')).toEqual([
    'measure 0 0 0 0',
    'measure 0 265 525 0',
    'read adc 1 285 435 0',
    'filter 1 445 515 0',
    'measure 0 840 1140 0',
    'read adc 1 860 1010 0',
    'filter 1 1020 1140 0',
    'no samples 2 1140 1140 0',
  ]);
  expect(slicesOf('Packets')).toEqual(['send 0 40 820 1', 'send 1 565 1140 0']);
  expect(stillOpen(timeline).map(({ slice }) => slice.label)).toEqual([
    'send',
    'measure',
    'filter',
  ]);
});

test('Chrome trace JSON has microseconds, and a start for every end', () => {
  const { traceEvents } = JSON.parse(
    toChromeTrace([{ name: '', events: read(thermostatTrace(2)).events }], 1000),
  );
  const phase = (ph) => traceEvents.filter((event) => event.ph === ph);
  expect(phase('B')[0]).toMatchObject({ name: 'measure', ts: 700_000, tid: phase('E')[0].tid });
  expect(phase('B').length - phase('E').length).toBe(2);
  expect(phase('e')).toMatchObject([{ cat: 'Packets', id2: phase('b')[0].id2, ts: 1_520_000 }]);
  expect(phase('C').map(({ args }) => args.value)).toEqual([5, 3]);
  expect(phase('M').map(({ args }) => args.name)).toEqual([
    'sensor',
    'Sensor',
    'radio',
    'kernel',
    'control',
  ]);
});

test('times are ticks until a rate is given', () => {
  expect(['32768', '32.768 kHz', '1e6', '48MHz', '1_000'].map(parseTickRate)).toEqual([
    32768, 32768, 1e6, 48e6, 1000,
  ]);
  for (const text of ['0', '-1', '1,000', 'fast', ''])
    expect(() => parseTickRate(text)).toThrow('not a tick rate');
  expect([null, 1000, 1e6, 32768].map((rate) => formatTicks(1500, rate))).toEqual([
    '1,500 ticks',
    '1.500 s',
    '1.500 ms',
    '45.78 ms',
  ]);
});

test('any damage gives events in order that can be shown and exported', () => {
  const writer = thermostatTrace();
  const [clean, tokens] = [writer.bytes(), writer.tokens()];
  const edits = fc.array(fc.tuple(fc.nat(clean.length - 1), fc.nat(255)), { maxLength: 30 });
  fc.assert(
    fc.property(edits, (changes) => {
      const bytes = clean.slice();
      for (const [at, byte] of changes) bytes[at] = byte;
      const trace = readTrace(bytes, tokens);
      const ticks = trace.events.map((event) => event.ticks);
      expect(ticks).toEqual([...ticks].sort((a, b) => a - b));
      expect(traceLines(trace, 1000).length).toBeGreaterThan(ticks.length);
      expect(
        JSON.parse(toChromeTrace([{ name: '', ...trace }], null)).traceEvents.length,
      ).toBeGreaterThanOrEqual(ticks.length);
    }),
  );
});
