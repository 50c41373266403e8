import { buildIfStale, installPackages, installTestTools, run } from './steps.js';

installTestTools();
installPackages();
buildIfStale();
run('tsx', ['tests/bench/run.ts', ...process.argv.slice(2)]);
