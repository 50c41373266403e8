// npm runs this before it packs, and in the clone that it makes to install from git.
import { existsSync } from 'node:fs';
import { buildIfStale, run } from './steps.js';

// For a global install, npm puts the clone's build tools among the global packages.
if (!existsSync('node_modules/electron-vite'))
  await run('npm', ['ci', '--global=false', '--prefix', '.', '--include=dev', '--ignore-scripts']);
await buildIfStale();
