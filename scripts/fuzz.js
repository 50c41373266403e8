import { installPackages, run } from './steps.js';

await installPackages();
await run('tsx', ['tests/fuzz/run.ts', ...process.argv.slice(2)]);
