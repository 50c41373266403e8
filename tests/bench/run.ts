// Runs every `*.bench.ts` here, or those whose names hold an argument: `npm run bench -- crash`.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { missed } from './measure.ts';

const filters = process.argv.slice(2);
const files = readdirSync(import.meta.dirname)
  .filter((name) => name.endsWith('.bench.ts'))
  .filter((name) => filters.length === 0 || filters.some((filter) => name.includes(filter)));

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}`);
for (const file of files) {
  console.log(`\n${file}`);
  await (await import(`./${file}`)).default();
}
console.log(missed.length === 0 ? '\nEvery target is met.' : `\nMissed: ${missed.join('; ')}`);
process.exitCode = missed.length === 0 ? 0 : 1;
