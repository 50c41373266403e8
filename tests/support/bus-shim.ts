// Buses for a child process, with no kernel driver and no time to boot: see bus-shim.c.
import { execFileSync } from 'node:child_process';
import { renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder, root } from './paths.ts';

/** Each of its chip's 256 registers starts out holding its own address. */
export const SHIM_I2C = { path: '/dev/i2c-77', address: 0x48 };
export const SHIM_SPI = '/dev/spidev77.0';

/** The environment of a process that sees the shim's buses. It needs `cc`. */
export function shimEnvironment() {
  const source = join(root, 'tests/support/bus-shim.c');
  const library = join(cacheFolder('bus-shim'), 'shim.so');
  if (!(statSync(library, { throwIfNoEntry: false })?.mtimeMs > statSync(source).mtimeMs)) {
    const building = `${library}.${process.pid}`;
    execFileSync('cc', ['-O2', '-shared', '-fPIC', '-o', building, source]);
    renameSync(building, library);
  }
  // Through io_uring, Node would open files past the shim.
  return { ...process.env, LD_PRELOAD: library, UV_USE_IO_URING: '0' };
}
