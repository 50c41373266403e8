import { putAddonsBack, setAddonsAside } from './node-addons.js';
import { attempt, buildIfStale, installPackages } from './steps.js';

await installPackages();
await buildIfStale();
// Ctrl+C reaches electron-builder too, and this process stays to clean up after it.
process.on('SIGINT', () => {});
try {
  setAddonsAside();
  const args = ['--publish', 'never', ...process.argv.slice(2)];
  process.exitCode = await attempt('electron-builder', args);
} finally {
  putAddonsBack();
}
