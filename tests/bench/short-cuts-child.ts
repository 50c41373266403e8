// One side of a comparison in short-cuts.bench.ts. It does its work each time the parent asks.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ByteBuffer } from '../../app/base/byte-buffer.ts';
import { Detokenizer } from '../../app/firmware/tokens/detokenizer.ts';
import { FastTextRows } from '../../app/bench/logs/fast/fast-text-rows.ts';
import { NumberScreen } from '../../app/bench/logs/fast/number-screen.ts';
import { readLines } from '../../app/bench/logs/lines.ts';
import { prepare } from '../../app/bench/logs/scans.ts';
import { LogDecoder } from '../../app/bench/wire/log-decoder.ts';
import { LogRenderer } from '../../app/bench/wire/log-renderer.ts';
import { rowJson } from '../../app/bench/wire/row-json.ts';
import { appendEntryLine, appendJsonLine } from '../../main/hosts/cli/json-lines.ts';
import { load } from './detokenize.bench.ts';
import { captureOf, entriesOf, tokensAt } from './wire.bench.ts';

export const MESSAGES = 1_000_000;
const SCANNED_LINES = 300_000;
const BLOCK_LINES = 10_000;
const WIRE_ENTRIES = 250_000;
const READ_BYTES = 1 << 16;

const tokensOf = (log) => tokensAt(join(dirname(log), 'db.csv'));
const withPrefix = (line, i) => `[${(i / 1000).toFixed(3)}] ${i % 997 ? 'INF' : 'ERR'}  ${line}`;

/** Scans the log viewer's two loads, of bare tokens and of tokens after a time and a level. */
function scanning(task, switchOff) {
  return (isOn) => {
    if (!isOn) switchOff();
    const { log } = load(MESSAGES);
    const bare = readFileSync(log, 'latin1').split('\n', SCANNED_LINES);
    const lines = [...bare, ...bare.map(withPrefix)];
    const blocks = Array.from({ length: lines.length / BLOCK_LINES }, (_, i) =>
      new TextEncoder().encode(lines.slice(i * BLOCK_LINES, (i + 1) * BLOCK_LINES).join('\n')),
    );
    const [decoder, scan] = [new Detokenizer(tokensOf(log)), prepare(task)];
    return () =>
      blocks.reduce((count, bytes) => {
        const rows = new FastTextRows(readLines(bytes, 'utf-8'), decoder);
        const result = scan(rows, { format: 'text', firstRow: 0, rowCount: rows.count });
        return count + (result.errors ?? result).length;
      }, 0);
  };
}

function printingJson(isOn) {
  const { log } = load(MESSAGES);
  const capture = captureOf(entriesOf(log).slice(0, WIRE_ENTRIES));
  const renderer = new LogRenderer(new Detokenizer(tokensOf(log)));
  const [append, out] = [isOn ? appendEntryLine : appendJsonLine, new ByteBuffer()];
  return () => {
    const decoder = new LogDecoder();
    let size = 0;
    for (let at = 0; at < capture.length; at += READ_BYTES) {
      out.length = 0;
      for (const raw of decoder.write(capture.subarray(at, at + READ_BYTES)))
        append(out, rowJson(renderer.render(raw)));
      size += out.length;
    }
    return size;
  };
}

const select = (filter) => ({ type: 'select', filters: [filter] });

/** Makes a method decline every time, so that its caller takes the plain path. */
const declining = (owner, method, answer) => () => {
  if (!owner.prototype[method]) throw new Error(`${owner.name} has no method ${method}.`);
  owner.prototype[method] = () => answer;
};

export const SHORT_CUTS = {
  'columns from cached prefixes': scanning({ type: 'survey' }, declining(FastTextRows, 'facts')),
  'search by format string': scanning(
    select('"timed out"'),
    declining(FastTextRows, 'searchByPlan'),
  ),
  'search in bytes, for lines that are decoded': (isOn) => {
    declining(FastTextRows, 'searchByPlan')();
    return scanning(select('"timed out"'), declining(FastTextRows, 'includes'))(isOn);
  },
  'numbers without printing': scanning(select('4242'), declining(NumberScreen, 'rulesOut', false)),
  'text that a regex needs': scanning(
    select('/timed out.*rssi=-\\d+/'),
    declining(FastTextRows, 'mayMatch'),
  ),
  'JSON of log entries, with their decoding': printingJson,
};

if (process.send) {
  const [name, side] = process.argv.slice(2);
  const work = SHORT_CUTS[name](side === 'with');
  process.on('message', () => {
    const start = process.cpuUsage();
    const result = work();
    const { user, system } = process.cpuUsage(start);
    process.send({ milliseconds: (user + system) / 1000, result });
  });
}
