// Hands batches of seeds to child processes, and turns a death or a hang into a find.
import { fork } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { cacheFolder, temporaryFolder } from '../support/paths.ts';

const HEAP_MEGABYTES = 512;
export const HANG_SECONDS = 60;
const NOT_BEGUN = -1;

export interface Batch {
  target: string;
  first: number;
  count: number;
  /** More processor time than this for one input is a find. */
  slowSeconds?: number;
}

export interface Find {
  target: string;
  seed: number;
  problem: string;
}

export interface Outcome {
  /** How many inputs ended in a SnoutError. */
  refused: number;
  seconds: number;
  finds: Find[];
}

/** Bundled, the readers run much faster than through tsx, which names every closure that is made. */
export async function buildChild(name: string) {
  const outDir = cacheFolder(name);
  await build({
    configFile: false,
    logLevel: 'error',
    build: {
      ssr: join(import.meta.dirname, 'child.ts'),
      outDir,
      sourcemap: true,
      // Files that find the project from their own place must stay two folders below it.
      rolldownOptions: { output: { chunkFileNames: '[name]-[hash].js' } },
    },
  });
  return join(outDir, 'child.js');
}

export class Runner {
  private readonly folder = temporaryFolder();
  /** The child writes each seed here before it reads that input. */
  private readonly progress = join(this.folder.path, 'seed');
  private child;
  private lastWords = '';

  constructor(private readonly script: string) {}

  async run(batch: Batch): Promise<Outcome> {
    if (batch.count === 0) return { refused: 0, seconds: 0, finds: [] };
    const ending = await this.attempt(batch);
    if (typeof ending !== 'string') return ending;
    const seed = this.currentSeed();
    if (seed === NOT_BEGUN) throw new Error(`${batch.target} did not load.\n${this.lastWords}`);
    const { target, first, count } = batch;
    const before = await this.run({ ...batch, count: seed - first });
    const after = await this.run({ ...batch, first: seed + 1, count: first + count - seed - 1 });
    return {
      refused: before.refused + after.refused,
      seconds: before.seconds + after.seconds,
      finds: [...before.finds, { target, seed, problem: ending }, ...after.finds],
    };
  }

  close() {
    this.child?.kill('SIGKILL');
    this.folder.remove();
  }

  private currentSeed() {
    return new Float64Array(Uint8Array.from(readFileSync(this.progress)).buffer)[0];
  }

  private start() {
    this.lastWords = '';
    const child = fork(this.script, [this.progress], {
      execArgv: ['--enable-source-maps', `--max-old-space-size=${HEAP_MEGABYTES}`],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    child.stderr.on('data', (text) => (this.lastWords += text));
    return child;
  }

  /** Gives the cause, if the child did not live to answer. */
  private attempt(batch: Batch) {
    writeFileSync(this.progress, Float64Array.of(NOT_BEGUN));
    const child = (this.child ??= this.start());
    let [seen, still] = [NOT_BEGUN, 0];
    const watchdog = setInterval(() => {
      const seed = this.currentSeed();
      still = seed === seen && seed !== NOT_BEGUN ? still + 1 : 0;
      seen = seed;
      if (still >= HANG_SECONDS) child.kill('SIGKILL');
    }, 1000);
    return new Promise<Outcome | string>((resolve) => {
      child.once('message', resolve).once('close', () => {
        this.child = undefined;
        if (still >= HANG_SECONDS) resolve(`Hang: no end after ${HANG_SECONDS} s`);
        else if (/out of memory/.test(this.lastWords)) resolve('Memory: the heap ran out');
        else resolve(`Death: ${this.lastWords.trim().slice(0, 600)}`);
      });
      child.send(batch);
    }).finally(() => {
      clearInterval(watchdog);
      child.removeAllListeners('message').removeAllListeners('close');
    });
  }
}
