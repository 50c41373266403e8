import fc from 'fast-check';
import { expect, test } from 'vitest';
import { concatBytes } from '../../../../app/base/bytes.ts';
import { SnoutError } from '../../../../app/base/error.ts';
import { CaptureRows } from '../../../../app/bench/captures/capture-rows.ts';
import { Recorder } from '../../../../app/bench/captures/recorder.ts';
import { encodeRecord, readRecords } from '../../../../app/bench/captures/records.ts';
import { Replay } from '../../../../app/bench/captures/replay.ts';
import { Detokenizer } from '../../../../app/firmware/tokens/detokenizer.ts';
import { LogDecoder } from '../../../../app/bench/wire/log-decoder.ts';
import { render, wireBytes, wireLines, wireTokens } from '../../../support/wire.ts';

const streams = [wireBytes('logs.hdlc'), wireBytes('logs-addr1.hdlc')];

function recorded(feed) {
  const records = [];
  feed(new Recorder((record) => records.push(record)));
  return records;
}

const whole = (bytes, options = {}) =>
  recorded((recorder) => recorder.append(recorder.addSource('board', options), bytes, 0));

test('each block decodes alone to the rows of its devices, wherever reads and blocks were cut', () => {
  const step = fc.record({
    source: fc.nat(1),
    size: fc.integer({ min: 1, max: 200 }),
    endsBlock: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60 }), (steps) => {
      const records = recorded((recorder) => {
        const left = streams.map((bytes, index) => (recorder.addSource(String(index)), bytes));
        for (const { source, size, endsBlock } of [
          ...steps,
          { source: 0, size: 1e6 },
          { source: 1, size: 1e6 },
        ]) {
          recorder.append(source, left[source].subarray(0, size), 0);
          left[source] = left[source].subarray(size);
          if (endsBlock) recorder.endBlock();
        }
      });
      let replay;
      const rows = readRecords(concatBytes(records.map(encodeRecord))).flatMap((record) => {
        if (record.kind === 'block') replay = new Replay();
        const completed = replay.rowsOf(record);
        expect(completed).toHaveLength(record.rows);
        return completed;
      });
      streams.forEach((bytes, index) => {
        const own = rows
          .filter(({ source }) => source.name === String(index))
          .map(({ raw }) => raw);
        expect(render(own)).toEqual(render(new LogDecoder().write(bytes)));
      });
    }),
    { numRuns: 40 },
  );
});

test("the viewer's rows have each entry's columns, with text, drops and gaps in place", () => {
  const rows = new CaptureRows(
    whole(streams[0], { ticksPerSecond: 1000 }),
    1000,
    new Detokenizer(wireTokens()),
  );
  const all = Array.from({ length: rows.count }, (_, index) => rows.row(index));
  expect(all.filter(({ kind }) => kind === 'log')).toMatchObject(
    wireLines('logs.expected.jsonl').map(({ message, level, module, thread, line, timestamp }) => ({
      message,
      level,
      module,
      thread,
      line,
      time: timestamp / 1000,
      source: 'board',
    })),
  );
  expect(all.map(({ kind }) => kind).filter((kind) => kind !== 'log')).toEqual([
    'text',
    'text',
    'drop',
    'gap',
    'text',
    'corrupt',
    'gap',
  ]);
});

test('changed bytes give rows or a sentence', () => {
  const file = concatBytes(whole(streams[0]).map(encodeRecord));
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(300), fc.nat(255)), { minLength: 1, maxLength: 4 }),
      (changes) => {
        const changed = file.slice();
        for (const [at, value] of changes) changed[at] = value;
        try {
          expect(
            new CaptureRows(readRecords(changed), 1000, new Detokenizer(wireTokens())).count,
          ).toBeLessThan(100);
        } catch (error) {
          expect(error).toBeInstanceOf(SnoutError);
        }
      },
    ),
    { numRuns: 500 },
  );
});
