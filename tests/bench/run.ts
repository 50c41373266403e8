// Runs every `*.bench.ts` here, or those whose names hold an argument: `npm run bench -- crash`.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { findProgram, WHOLE_BROWSERS } from '../support/paths.ts';
import { missed } from './measure.ts';

const ALONE = '--alone';
const filters = process.argv.slice(2);

if (filters[0] === ALONE) {
  await (await import(`./${filters[1]}`)).default();
  process.exitCode = missed.length === 0 ? 0 : 1;
} else {
  const files = readdirSync(import.meta.dirname)
    .filter((name) => name.endsWith('.bench.ts'))
    .filter((name) => filters.length === 0 || filters.some((filter) => name.includes(filter)));
  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
  // Users have a whole browser, which is slower than the tests' own.
  const env = { SNOUT_CHROMIUM: findProgram(...WHOLE_BROWSERS) ?? undefined, ...process.env };
  // Each has a process of its own, so that none pays for the heap that another left.
  const failed = files.filter((file) => {
    console.log(`\n${file}`);
    const args = [...process.execArgv, import.meta.filename, ALONE, file];
    return spawnSync(process.execPath, args, { stdio: 'inherit', env }).status !== 0;
  });
  console.log(failed.length === 0 ? '\nEvery target is met.' : `\nMissed in: ${failed.join(', ')}`);
  process.exitCode = failed.length === 0 ? 0 : 1;
}
