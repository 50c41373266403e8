import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { concatBytes, encodeUtf8 } from '../../app/base/bytes.ts';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { Detokenizer } from '../../app/firmware/tokens/detokenizer.ts';
import { readDatabase } from '../../app/firmware/tokens/read-database.ts';
import { LogDecoder } from '../../app/bench/wire/log-decoder.ts';
import { LogRenderer } from '../../app/bench/wire/log-renderer.ts';
import { logFrame } from '../support/log-packets.ts';
import { cli, fixture, readBytes, temporaryFolder } from '../support/paths.ts';
import { report, timeInTurns } from './measure.ts';

const ENTRIES = 500_000;
const TARGET_PER_SECOND = 500_000;
const ENTRIES_PER_PACKET = 6;
const READ_BYTES = 1 << 16;
const ROUNDS = 5;

/** The messages of the token load as a device would send them, each with a time, a module and a thread. */
export function entriesOf(log) {
  const names = ['sensor', 'WorkQueue', 'RpcThread', 'radio'].map(encodeUtf8);
  return readFileSync(log, 'latin1')
    .trimEnd()
    .split('\n')
    .map((line, i) => ({
      message: Buffer.from(line.slice(1), 'base64'),
      lineLevel: (i % 2000) * 8 + 2,
      timestamp: i * 17,
      module: names[(i % ENTRIES_PER_PACKET) % 4],
      thread: names[i % 4],
    }));
}

export function captureOf(all) {
  const frames = [];
  for (let first = 0; first < all.length; first += ENTRIES_PER_PACKET) {
    frames.push(logFrame(first, all.slice(first, first + ENTRIES_PER_PACKET)));
  }
  return concatBytes(frames);
}

/** The median CPU time for every entry to get its text, and how many there are. */
function timeDecoding(capture, tokens) {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const [start, wallStart] = [process.cpuUsage(), performance.now()];
    const decoder = new LogDecoder();
    const renderer = new LogRenderer(new Detokenizer(tokens));
    let entries = 0;
    for (let at = 0; at < capture.length; at += READ_BYTES) {
      for (const raw of decoder.write(capture.subarray(at, at + READ_BYTES))) {
        const row = renderer.render(raw);
        if (row.kind === 'log' && row.message[0] !== '$') entries++;
      }
    }
    const { user, system } = process.cpuUsage(start);
    return { entries, milliseconds: (user + system) / 1000, wall: performance.now() - wallStart };
  });
  return rounds.sort((a, b) => a.milliseconds - b.milliseconds)[ROUNDS >> 1];
}

export const tokensAt = (path) => new TokenDatabase(readDatabase(readBytes(path), path).entries);

export default function () {
  const folder = temporaryFolder();
  const [log, database, hdlc] = ['log.txt', 'db.csv', 'log.hdlc'].map((name) =>
    join(folder.path, name),
  );
  execFileSync(process.execPath, [fixture('tokens/make-load.mjs'), folder.path, String(ENTRIES)]);
  const capture = captureOf(entriesOf(log));
  writeFileSync(hdlc, capture);
  const [baseline, command] = timeInTurns(
    [
      [process.execPath, fixture('tokens/baseline.mjs'), log],
      [process.execPath, cli, 'logs', '--file', hdlc, '--token-databases', database],
    ],
    3,
  );

  const recorded = concatBytes(Array(10_000).fill(readBytes(fixture('wire/logs.hdlc'))));
  for (const [name, bytes, tokens, expected] of [
    ['20,000 tokens', capture, tokensAt(database), ENTRIES],
    [
      'a recorded device, with fields in its messages',
      recorded,
      tokensAt(fixture('wire/logs.tokens.csv')),
      540_000,
    ],
  ]) {
    const { entries, milliseconds, wall } = timeDecoding(bytes, tokens);
    if (entries !== expected) throw new Error(`${entries} of ${expected} entries were decoded.`);
    report(`HDLC, RPC, log decoding and detokenizing: ${name}`, (entries / milliseconds) * 1000, {
      unit: ' entries a CPU second',
      atLeast: TARGET_PER_SECOND,
      detail: `${(wall / entries / (baseline / ENTRIES)).toFixed(2)}× the baseline's wall time for an entry`,
    });
  }
  console.log(
    `         snout logs --file, whole run with output: ${((ENTRIES / command) * 1000).toFixed(0)} entries/s, ${(command / baseline).toFixed(2)}× the baseline`,
  );
  folder.remove();
}
