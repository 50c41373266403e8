// `npm run fuzz`. docs/testing.md says how to use it.
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join, relative } from 'node:path';
import { parseArgs } from 'node:util';
import { SnoutError } from '../../app/base/error.ts';
import { cacheFolder } from '../support/paths.ts';
import { buildChild, Runner } from './pool.ts';
import { Random } from './random.ts';
import { TARGETS } from './targets/index.ts';

const BATCHES_PER_TARGET = 20;
const SLOW_SECONDS = 3;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    inputs: { type: 'string', default: '1000000' },
    from: { type: 'string', default: '0' },
    jobs: { type: 'string', default: String(availableParallelism()) },
    replay: { type: 'string' },
  },
});
const names = positionals.length > 0 ? positionals : Object.keys(TARGETS);
const unknown = names.find((name) => !Object.hasOwn(TARGETS, name));
if (unknown || (values.replay && names.length > 1)) {
  console.error('Usage: npm run fuzz -- [TARGET…] [--inputs N] [--from SEED] [--jobs N]');
  console.error('       npm run fuzz -- TARGET --replay SEED|FILE');
  console.error(`Targets: ${Object.keys(TARGETS).join(' ')}`);
  process.exit(2);
}

/** In this process, where a debugger or a profiler can watch. */
async function replay(which: string) {
  const target = await TARGETS[names[0]].load();
  const isSeed = /^\d+$/.test(which);
  const input = isSeed ? target.make(new Random(Number(which))) : readFileSync(which);
  try {
    await target.read(Uint8Array.from(input));
    console.log('It was read.');
  } catch (error) {
    if (!(error instanceof SnoutError)) throw error;
    console.log(`It was refused: ${error.message.slice(0, 500)}`);
  }
}

/** The targets take turns, so that a run that is cut short has tried them all. */
function planBatches() {
  const shares = names.reduce((sum, name) => sum + TARGETS[name].share, 0);
  return Array.from({ length: BATCHES_PER_TARGET }, (_, round) =>
    names.map((target) => {
      const all = Math.ceil((Number(values.inputs) * TARGETS[target].share) / shares);
      const [start, end] = [round, round + 1].map((n) =>
        Math.floor((all * n) / BATCHES_PER_TARGET),
      );
      const first = Number(values.from) + start;
      return { target, first, count: end - start, slowSeconds: SLOW_SECONDS };
    }),
  ).flat();
}

const told = new Set();

/** Saves and prints a find, unless it failed in the same place as an earlier one. */
async function tell({ target, seed, problem }) {
  const place = /^ +at .*/m.exec(problem)?.[0] ?? `${target} ${seed}`;
  if (told.has(place)) return;
  told.add(place);
  const path = join(cacheFolder('fuzz'), `${target}-${seed}`);
  writeFileSync(path, (await TARGETS[target].load()).make(new Random(seed)));
  console.log(`\n${target} --replay ${seed}, saved as ${relative('.', path)}\n${problem}`);
}

async function fuzz() {
  const started = Date.now();
  const child = await buildChild('fuzz-child');
  const batches = planBatches();
  const totals = Object.fromEntries(
    names.map((name) => [name, { inputs: 0, refused: 0, seconds: 0, finds: 0 }]),
  );
  const sum = (key) => Object.values(totals).reduce((all, total) => all + total[key], 0);
  const work = async (runner: Runner) => {
    for (let batch; (batch = batches.shift());) {
      const { refused, seconds, finds } = await runner.run(batch);
      const total = totals[batch.target];
      total.inputs += batch.count;
      total.refused += refused;
      total.seconds = Number((total.seconds + seconds).toFixed(2));
      total.finds += finds.length;
      for (const find of finds) await tell(find);
      if (process.stderr.isTTY) process.stderr.write(`${sum('inputs')} inputs\r`);
      else if (batch.target === names.at(-1))
        console.error(`${sum('inputs')} inputs, ${sum('finds')} finds`);
    }
    runner.close();
  };
  await Promise.all(Array.from({ length: Number(values.jobs) }, () => work(new Runner(child))));
  console.table(totals);
  const [wall, processor] = [(Date.now() - started) / 1000, sum('seconds')].map(Math.round);
  console.log(
    `${sum('inputs')} inputs in ${wall} s (${processor} s of processor time): ${sum('finds')} finds.`,
  );
  process.exitCode = sum('finds') > 0 ? 1 : 0;
}

await (values.replay ? replay(values.replay) : fuzz());
