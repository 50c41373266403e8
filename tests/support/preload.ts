import { execFileSync } from 'node:child_process';
import { renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, root } from './paths.ts';

/** The variables that preload one of this folder's C files into a process. It needs `cc`. */
export function preloading(name) {
  const source = join(root, `tests/support/${name}.c`);
  const library = join(cacheFolder(name), 'shim.so');
  if (!(statSync(library, { throwIfNoEntry: false })?.mtimeMs > statSync(source).mtimeMs)) {
    const building = `${library}.${process.pid}`;
    execFileSync('cc', ['-O2', '-shared', '-fPIC', '-o', building, source]);
    renameSync(building, library);
  }
  // Through io_uring, Node would reach files past the shim.
  return { LD_PRELOAD: library, UV_USE_IO_URING: '0' };
}

/** The variable that makes a Node process's clock twenty times slower. */
export const SLOW_CLOCK = {
  NODE_OPTIONS: `--require ${JSON.stringify(join(root, 'tests/support/slow-clock.cjs'))}`,
};
