import { expect, test } from 'vitest';
import { readAnsi } from '../../../../app/bench/logs/ansi.ts';
import { parseLine } from '../../../../app/bench/logs/parse-line.ts';
import { blankRow } from '../../../../app/bench/logs/row.ts';

const DAY = Date.UTC(2026, 2, 9) / 1000;

test.each([
  ['INF  Booted', { level: 2, message: 'Booted' }],
  ['\x1b[31m\x1b[1mERR\x1b[0m  NET  No route', { level: 4, module: 'NET', message: 'No route' }],
  ['20260309 10:00:01 WRN Low', { time: DAY + 36001, clock: 'wall', level: 3, message: 'Low' }],
  [
    '2026-03-09T10:00:01.5Z [ERROR] x',
    { time: DAY + 36001.5, clock: 'wall', level: 4, message: 'x' },
  ],
  ['09/03/2026 1:00:01 PM info: x', { time: 46801, clock: 'wall', level: 2, message: 'x' }],
  ['10:00:01.250 -> hello', { time: 36001.25, clock: 'wall', message: 'hello' }],
  [
    '[00:00:03.120,500] <wrn> bt_hci: Busy',
    { time: 3.1205, clock: 'wall', level: 3, module: 'bt_hci', message: 'Busy' },
  ],
  [
    '[00001200] <dbg> [main] fs: Mounted',
    { time: 1200, level: 1, thread: 'main', module: 'fs', message: 'Mounted' },
  ],
  [
    '\x1b[0;31mE (1234) wifi: Lost\x1b[0m',
    { time: 1.234, clock: 'uptime', level: 4, module: 'wifi', message: 'Lost' },
  ],
  ['[   12.000345] usb 1-1: new', { time: 12.000345, clock: 'uptime', message: 'usb 1-1: new' }],
  ['W/Gps( 41): No fix', { level: 3, module: 'Gps', thread: '41', message: 'No fix' }],
  [
    '1500 FTL src/main.cc:41 | Check failed',
    { time: 1500, level: 7, file: 'src/main.cc', line: 41, message: 'Check failed' },
  ],
  ['[INFO] [pump] [ctl] On', { level: 2, module: 'pump', thread: 'ctl', message: 'On' }],
  [
    'INF  ■msg♦Hi■module♦ui  ■thread♦t■id♦9■file♦a.c:7 ',
    { level: 2, module: 'ui', file: 'a.c', line: 7, thread: 't', message: 'Hi id=9' },
  ],
  ['■msg♦ERR is a word■level♦3■line♦8', { level: 3, line: 8, message: 'ERR is a word' }],
])('%j has its columns', (line, columns) => {
  const { kind, time, clock, level, module, thread, file } = blankRow('log', '');
  const blank = { kind, time, clock, level, module, thread, file, line: 0 };
  expect(parseLine(line)).toMatchObject({ ...blank, ...columns });
});

test.each(['Error rates are low', 'note: a b', '  indented', '12 apples', 'I am', '[1] one', ''])(
  '%j is all message',
  (line) => expect(parseLine(line)).toEqual({ ...blankRow('log', line), text: line }),
);

test('colours keep their place in the message', () => {
  const { message, styles } = parseLine('\x1b[35mINF\x1b[0m  a \x1b[1;32mgood\x1b[0m day');
  const [green, after] = styles.slice(-2);
  expect(message.slice(green.start, after.start)).toBe('good');
  expect([green.colour, green.bold, after.colour]).toEqual([2, true, null]);
});

test('extended colours take their arguments, and other escapes vanish', () => {
  const { plain, styles } = readAnsi('\x1b[2K\x1b[38;5;196;4ma\x1b[48;2;0;0;200;39mb');
  expect(plain).toBe('ab');
  expect(styles).toEqual([
    { start: 0, colour: 1, background: null, bold: false, underline: true },
    { start: 1, colour: null, background: 4, bold: false, underline: true },
  ]);
});
