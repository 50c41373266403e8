// Runs the batches that the pool sends. It is a process of its own, since an input may end it.
import { openSync, writeSync } from 'node:fs';
import { getHeapStatistics } from 'node:v8';
import { SnoutError } from '../../app/base/error.ts';
import type { Batch, Outcome } from './pool.ts';
import { Random } from './random.ts';
import { TARGETS } from './targets/index.ts';

/** Buffers lie outside the heap, and so outside its cap. */
const MAX_BUFFER_BYTES = 128 << 20;

// Refusals are most of what is thrown, and their long stacks are never read.
Error.stackTraceLimit = 4;

const progress = openSync(process.argv[2], 'r+');
const bufferBytes = () => getHeapStatistics().external_memory;
const cpuSeconds = () => process.cpuUsage().user / 1e6;

async function run({ target: name, first, count, slowSeconds }: Batch): Promise<Outcome> {
  const target = await TARGETS[name].load();
  const outcome = { refused: 0, seconds: -cpuSeconds(), finds: [] };
  for (let seed = first; seed < first + count; seed++) {
    writeSync(progress, Float64Array.of(seed), 0, 8, 0);
    const input = target.make(new Random(seed));
    const found = (problem) => outcome.finds.push({ target: name, seed, problem });
    const [bytesBefore, secondsBefore] = [bufferBytes(), cpuSeconds()];
    try {
      await target.read(input);
    } catch (error) {
      if (error instanceof SnoutError) outcome.refused++;
      else found(error.stack?.split('\n').slice(0, 5).join('\n') ?? String(error));
    }
    const [bytes, seconds] = [bufferBytes() - bytesBefore, cpuSeconds() - secondsBefore];
    if (bytes > MAX_BUFFER_BYTES) found(`Memory: ${Math.round(bytes / 2 ** 20)} MiB of buffers`);
    if (slowSeconds && seconds > slowSeconds) found(`Slow: ${seconds.toFixed(1)} s`);
  }
  outcome.seconds += cpuSeconds();
  return outcome;
}

process.on('message', async (batch: Batch) => process.send(await run(batch)));
process.on('disconnect', () => process.exit());
