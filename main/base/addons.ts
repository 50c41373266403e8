import { createRequire } from 'node:module';
import { join } from 'node:path';
import { PACKAGE_ROOT } from './places.ts';

/** Not `import`, which the bundler would follow, and so part an addon from its binary. */
export function load<T>(id: string): T | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    return createRequire(join(PACKAGE_ROOT, 'package.json'))(id) as T;
  } catch {
    return undefined;
  }
}
