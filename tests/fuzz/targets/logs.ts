import { decodeUtf8 } from '../../../app/base/bytes.ts';
import { detectEncoding } from '../../../app/base/text-encoding.ts';
import { Detokenizer } from '../../../app/firmware/tokens/detokenizer.ts';
import { CrashFollower } from '../../../app/bench/logs/crash-follower.ts';
import { explainRow } from '../../../app/bench/logs/explain.ts';
import { EXPORT_FORMATS } from '../../../app/bench/logs/export.ts';
import { measureLines, readLines } from '../../../app/bench/logs/lines.ts';
import { prepare } from '../../../app/bench/logs/scans.ts';
import { FastTextRows } from '../../../app/bench/logs/fast/fast-text-rows.ts';
import { mutateText } from '../mutate/text.ts';
import { choiceFor, type Target } from '../target.ts';
import { fileAt, linesOf, tokensAt } from './seeds.ts';

const FILTERS = ['level:warn', 'temp -module:radio', '"set point" file:main.c', '/\\b\\d+ ms/'];
const OTHER_LINES = [
  '\x1b[1;31mERR\x1b[0m 2026-03-01 12:00:01.250 [radio] lost 3 packets at -71.5 dBm',
  '[00:00:03.125,000] <wrn> sensor: slow read: 12 ms',
  'I (1520) wifi: ■msg♦joined■module♦net■file♦net/wifi.c:40',
  'HardFault\nPC = 0x00000aa4 LR = 0x00000aa5\n<err> #CD:BEGIN#\n#CD:5a4502000300050023000000',
];
const PHRASES = ['\x1b[', '\x1b[38;5;', '\x1b]8;;', '■', '♦', '$', '${', '12:00:', '1e', ' INF '];

const sampleDecoder = () =>
  new Detokenizer(tokensAt('resources/samples/logs/thermostat-tokens.csv'));
const sampleLines = () => linesOf(fileAt('resources/samples/logs/thermostat.log'));
const blockOf = ({ count }) => ({ format: 'text', firstRow: 0, rowCount: count });

/** What the log viewer does with a block of rows. */
export function scanRows(rows, input: Uint8Array) {
  const filters = [choiceFor(input, FILTERS)];
  prepare({ type: 'survey', findsSigns: true })(rows, blockOf(rows));
  const follower = new CrashFollower(() => {});
  for (let at = 0; at < rows.count; at++) follower.write(rows.printed(at).text, at);
  follower.settle(Infinity);
  prepare({ type: 'select', filters })(rows, blockOf(rows));
  const format = choiceFor(input, EXPORT_FORMATS);
  prepare({ type: 'export', filters: [], format })(rows, blockOf(rows));
}

export function textLog(): Target {
  const [decoder, lines] = [sampleDecoder(), sampleLines()];
  return {
    make(random) {
      const chosen = [lines, OTHER_LINES, lines].map((some) => random.pick(some));
      return mutateText(chosen.join('\n'), random, PHRASES);
    },
    read(input) {
      const encoding = detectEncoding(input);
      measureLines(input, encoding);
      const rows = new FastTextRows(readLines(input, encoding), decoder);
      scanRows(rows, input);
      for (let at = 0; at < Math.min(rows.count, 3); at++) {
        const shape = explainRow(rows, at, at, decoder).plottable?.shape;
        if (shape) prepare({ type: 'plot', filters: [], shape })(rows, blockOf(rows));
      }
    },
  };
}

export function logFilter(): Target {
  const text = Buffer.from(sampleLines().slice(0, 8).join('\n'));
  const rows = new FastTextRows(readLines(new Uint8Array(text), 'utf-8'), sampleDecoder());
  const phrases = ['level:', 'thread:', '>=', '-', '"', '/', '/i', '(?<', '\\'];
  return {
    make: (random) => mutateText(random.pick(FILTERS), random, phrases),
    read: (input) => prepare({ type: 'select', filters: [decodeUtf8(input)] })(rows, blockOf(rows)),
  };
}
