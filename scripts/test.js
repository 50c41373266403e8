import { build, compileAddons, fetchPackages, installTestTools, run } from './steps.js';

// SQLite compiles on one core for minutes, and the checks need none of it.
const tools = installTestTools();
const addons = (await fetchPackages()) && compileAddons();
await build();
const lint = run('npm', ['run', 'lint']);
await run('npm', ['run', 'types']);
await run('npm', ['run', 'imports']);
await Promise.all([tools, addons, lint]);
await run('vitest', ['run', ...process.argv.slice(2)]);
