// The tests of app/, main/ and renderer/ that need no emulator, browser or packaging.
import { readdirSync } from 'node:fs';
import { buildIfStale, installPackages, run } from './steps.js';

/** These compile firmware, run builds or GDB, fill disks, or start Snout anew for each case. */
const SLOW = [
  /symbols\/(builds|corpus|symbolizer)|core-file|main\/workspace/,
  /store\/(kills|mishaps|compact|locks|interrupted)/,
  /hosts\/(cli|serve|electron)|\/commands?\.test/,
];

const files = ['tests/app', 'tests/main', 'tests/renderer']
  .flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map(
      (name) => `${folder}/${name.replaceAll('\\', '/')}`,
    ),
  )
  .filter((path) => path.endsWith('.test.ts') && !SLOW.some((slow) => slow.test(path)));

await installPackages();
await buildIfStale();
await run('vitest', ['run', ...files], { env: { ...process.env, SNOUT_TEST_QUICK: '1' } });
