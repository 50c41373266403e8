import { build, compileAddons, fetchPackages, installTestTools, run } from './steps.js';

// SQLite compiles on one core for minutes, and the checks need none of it.
const tools = installTestTools();
const addons = (await fetchPackages()) && compileAddons();
await build();
await run('npm', ['run', 'check']);
await Promise.all([tools, addons]);
await run('vitest', ['run', ...process.argv.slice(2)]);
