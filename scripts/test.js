import { attempt, build, compileAddons, fetchPackages, installTestTools, run } from './steps.js';

// SQLite compiles on one core for minutes, and the checks need none of it.
const tools = installTestTools();
const addons = (await fetchPackages()) && compileAddons();
await build();
// The linter outlasts the other checks, and the tests need not wait for it.
const lint = attempt('npm', ['run', 'lint']);
await run('npm', ['run', 'types']);
await run('npm', ['run', 'imports']);
await Promise.all([tools, addons]);
const testStatus = await attempt('vitest', ['run', ...process.argv.slice(2)]);
const lintStatus = await lint;
if (lintStatus !== 0) console.error('`npm run lint` failed. Its findings are further up.');
process.exit(testStatus || lintStatus);
