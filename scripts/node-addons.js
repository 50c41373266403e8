// electron-builder compiles the packages' addons for Electron in place, and Node cannot load those.
// So Node's builds are moved aside while it runs. Paths are from the project's root.
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const ASIDE = 'node_modules/.node-addons';

export function setAddonsAside() {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  mkdirSync(ASIDE, { recursive: true });
  for (const path of Object.keys(packages)) {
    if (!existsSync(join(path, 'binding.gyp'))) continue;
    // A package that uses its prebuilt addon must not be left with a build either.
    mkdirSync(join(path, 'build'), { recursive: true });
    renameSync(join(path, 'build'), join(ASIDE, encodeURIComponent(path)));
  }
}

/** Does nothing unless some are aside, as after an `npm run dist` that was killed. */
export function putAddonsBack() {
  if (!existsSync(ASIDE)) return;
  for (const name of readdirSync(ASIDE)) {
    const build = join(decodeURIComponent(name), 'build');
    rmSync(build, { recursive: true, force: true });
    renameSync(join(ASIDE, name), build);
  }
  rmSync(ASIDE, { recursive: true });
}
