// A short run of what `npm run fuzz` does at length.
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { SnoutError } from '../../app/base/error.ts';
import { fixture, readBytes } from '../support/paths.ts';
import { scratch } from '../support/run.ts';
import { buildChild, HANG_SECONDS, Runner } from './pool.ts';
import { Random } from './random.ts';
import { TARGETS } from './targets/index.ts';

const INPUTS_PER_SHARE = 2;
const first = Number(process.env.SNOUT_TEST_SEED ?? 0);
const runner = new Runner(await buildChild('fuzz-test-child'));
afterAll(() => runner.close());

test.for(Object.keys(TARGETS))('%s survives mutations', async (target) => {
  const count = 20 + TARGETS[target].share * INPUTS_PER_SHARE;
  const { finds, refused } = await runner.run({ target, first, count });
  expect(finds).toEqual([]);
  // Mutants that are all refused would test little but the first check.
  expect(refused).toBeLessThan(count);
});

const finds = readdirSync(fixture('fuzz/finds')).flatMap((target) =>
  readdirSync(fixture('fuzz/finds', target)).map((name) => [target, name]),
);

test.for(finds)('%s survives the find "%s"', async ([name, file]) => {
  const target = await TARGETS[name].load();
  const reading = async () =>
    void (await target.read(readBytes(fixture('fuzz/finds', name, file))));
  await expect(
    reading().catch((error) => (error instanceof SnoutError ? undefined : error)),
  ).resolves.toBeUndefined();
});

test('a seed names an input', async () => {
  const { make } = await TARGETS.printf.load();
  expect(make(new Random(5))).toEqual(make(new Random(5)));
  expect(make(new Random(5))).not.toEqual(make(new Random(6)));
});

test('a hang and a death are finds, and the other seeds still run', async () => {
  const script = join(scratch(), 'child.cjs');
  writeFileSync(
    script,
    `process.on('message', ({ first, count }) => {
       for (let seed = first; seed < first + count; seed++) {
         require('fs').writeFileSync(process.argv[2], Float64Array.of(seed), { flag: 'r+' });
         if (seed === 1) {
          require('fs').writeFileSync(__filename + '.hangs', '');
          Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
        }
         if (seed === 3) throw new Error('broken');
       }
       process.send({ refused: count, seconds: 0, finds: [] });
     });`,
  );
  const faulty = new Runner(script);
  onTestFinished(() => faulty.close());
  // The watchdog's time passes only during the hang, so it takes no slow seed for another.
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const outcome = faulty.run({ target: 'any', first: 1, count: 3 });
  await expect.poll(() => existsSync(`${script}.hangs`)).toBe(true);
  vi.advanceTimersByTime((HANG_SECONDS + 1) * 1000);
  expect(await outcome).toMatchObject({
    refused: 1,
    finds: [
      { seed: 1, problem: expect.stringMatching(/^Hang/) },
      { seed: 3, problem: expect.stringContaining('broken') },
    ],
  });
});
