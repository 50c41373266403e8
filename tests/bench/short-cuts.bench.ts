// What each short cut in a `fast/` folder gains: the share of processor time that it saves, on the
// load of its subject's benchmark. One that saves less than a fifth is not worth its code.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../support/paths.ts';
import { load } from './detokenize.bench.ts';
import { measureNode, report } from './measure.ts';
import { MESSAGES, SHORT_CUTS } from './short-cuts-child.ts';

/** Below a fifth, because a figure moves by several points from run to run. */
const LEAST_GAIN_PERCENT = 10;

/** The two sides take turns, and the fastest round of each counts, since other load only adds time. */
async function compare(name, sides, rounds) {
  const best = [Infinity, Infinity];
  for (let round = 0; round < rounds; round++)
    for (const [side, run] of sides.entries()) best[side] = Math.min(best[side], await run());
  const [fast, plain] = best;
  report(name, 100 * (1 - fast / plain), {
    unit: '% saved',
    atLeast: LEAST_GAIN_PERCENT,
    detail: `${(fast / plain).toFixed(2)}× the time: ${fast.toFixed(0)} ms against ${plain.toFixed(0)} ms`,
  });
}

/** Each side has a process of its own, so that neither runs code that was optimised for the other. */
async function compareInChildren(name) {
  const script = join(import.meta.dirname, 'short-cuts-child.ts');
  const children = ['with', 'without'].map((side) => fork(script, [name, side]));
  const results = new Set();
  const sides = children.map((child) => async () => {
    child.send('run');
    const [{ milliseconds, result }] = await once(child, 'message');
    results.add(result);
    return milliseconds;
  });
  await compare(name, sides, 5);
  for (const child of children) child.disconnect();
  if (results.size > 1) throw new Error(`${name}: the results differ: ${[...results].join(', ')}`);
}

export default async function () {
  const { command } = load(MESSAGES);
  for (const name of Object.keys(SHORT_CUTS)) await compareInChildren(name);

  // With a blank line first, the database is not as Pigweed writes it, and so is read the plain way.
  const folder = temporaryFolder();
  const [database, plain] = [command[3], join(folder.path, 'db.csv')];
  writeFileSync(plain, `\n${readFileSync(database, 'utf8')}`);
  const sides = [database, plain].map(
    (path) => () => measureNode(command.with(3, path)).cpuMilliseconds,
  );
  await compare('CSV index, in the whole of snout detokenize', sides, 15);
  folder.remove();
}
