import { build, installPackages, installTestTools, run } from './steps.js';

installTestTools();
installPackages();
build();
run('npm', ['run', 'check']);
run('vitest', ['run', ...process.argv.slice(2)]);
