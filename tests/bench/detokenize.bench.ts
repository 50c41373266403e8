import { execFileSync } from 'node:child_process';
import { createReadStream, existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { cacheFolder, cli, fixture, temporaryFolder } from '../support/paths.ts';
import { measureNode, report, timeOnce } from './measure.ts';

const MESSAGES = 1_000_000;
const ROUNDS = 9;

export function load(messages) {
  const folder = join(cacheFolder('token-loads'), String(messages));
  if (!existsSync(folder)) {
    const script = fixture('tokens/make-load.mjs');
    execFileSync(process.execPath, [script, `${folder}.part`, String(messages)]);
    renameSync(`${folder}.part`, folder);
  }
  const log = join(folder, 'log.txt');
  return { log, command: [cli, 'detokenize', 'base64', join(folder, 'db.csv'), '-i', log] };
}

async function countDecodedLines(path) {
  let count = 0;
  for await (const line of createInterface(createReadStream(path)))
    if (!line.includes('$')) count++;
  return count;
}

export default async function () {
  const { log, command } = load(MESSAGES);
  const folder = temporaryFolder();
  const output = join(folder.path, 'out.txt');
  const runs = [[fixture('tokens/baseline.mjs'), log], command, [...command, '-o', output]];
  const rounds = Array.from({ length: ROUNDS }, () => {
    // Freeing the last round's 78 MB is the file system's work, and is not timed.
    rmSync(output, { force: true });
    return runs.map((args) => timeOnce([process.execPath, ...args]));
  });
  const [baseline, discarded, written] = runs.map(
    (_, index) => rounds.map((times) => times[index]).sort((a, b) => a - b)[ROUNDS >> 1],
  );
  const decoded = await countDecodedLines(output);
  folder.remove();
  if (decoded !== MESSAGES) throw new Error(`Only ${decoded} messages were decoded.`);
  for (const [name, time] of [
    ['to stdout', discarded],
    ['to a new file', written],
  ]) {
    report(`detokenize a million messages ${name}`, time / baseline, {
      unit: '× the baseline',
      atMost: 2,
      detail: `${time.toFixed(0)} ms against ${baseline.toFixed(0)} ms`,
    });
  }

  const { megabytes } = measureNode(command);
  report('detokenize, peak memory', megabytes, { unit: ' MB', atMost: 150 });
  const tenfold = measureNode(load(MESSAGES * 10).command).megabytes;
  report('detokenize, peak memory at ten times the size', tenfold / megabytes, {
    unit: '×',
    atMost: 1.15,
    detail: `${tenfold.toFixed(0)} MB`,
  });
}
