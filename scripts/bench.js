import { buildIfStale, installPackages, installTestTools, run } from './steps.js';

await Promise.all([installTestTools(), installPackages()]);
await buildIfStale();
await run('tsx', ['tests/bench/run.ts', ...process.argv.slice(2)]);
