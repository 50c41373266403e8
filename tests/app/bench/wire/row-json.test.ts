import { expect, test } from 'vitest';
import { encodeUtf8 } from '../../../../app/base/bytes.ts';
import { CaptureRows } from '../../../../app/bench/captures/capture-rows.ts';
import { Recorder } from '../../../../app/bench/captures/recorder.ts';
import { blankRow } from '../../../../app/bench/logs/row.ts';
import { LogDecoder } from '../../../../app/bench/wire/log-decoder.ts';
import { Detokenizer } from '../../../../app/firmware/tokens/detokenizer.ts';
import { logFrame } from '../../../support/log-packets.ts';
import { render, wireTokens } from '../../../support/wire.ts';

test('what the columns have no room for is in the JSON, and is folded into them for the viewer', () => {
  const message = encodeUtf8('■msg♦Hot■zone♦2');
  const frame = logFrame(0, [
    { message, lineLevel: 3, flags: 4, timestamp: 2n ** 53n + 1n },
    { dropped: 2, message: encodeUtf8('Full') },
  ]);
  expect(render(new LogDecoder().write(frame)).map((row) => JSON.stringify(row))).toEqual([
    '{"kind":"log","level":3,"message":"Hot","module":"","file":"","line":0,"thread":"","timestamp":"9007199254740993","fields":{"zone":"2"},"flags":4}',
    '{"kind":"device-drop","count":2,"reason":"Full"}',
  ]);

  const records = [];
  const recorder = new Recorder((record) => records.push(record));
  recorder.append(recorder.addSource('board'), frame, 0);
  const rows = new CaptureRows(records, 2, new Detokenizer(wireTokens()));
  const time = { time: 2 ** 53, timeText: '9007199254740993' };
  expect([rows.row(0), rows.row(1)]).toStrictEqual([
    { ...blankRow('log', 'Hot zone=2'), level: 3, source: 'board', ...time },
    { ...blankRow('drop', 'The device dropped 2 entries: Full'), source: 'board' },
  ]);
});
