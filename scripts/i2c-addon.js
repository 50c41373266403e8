// Builds the I2C addon, unless it is there. npm runs this at install too, since the package may
// have been packed on another kind of machine. It is N-API, so one build serves every Node and
// Electron. Without it, i2c-bus does what it can.
import { spawnSync } from 'node:child_process';
import { mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

const source = resolve(import.meta.dirname, '../native/i2c/addon.c');
const addon = resolve(import.meta.dirname, `../out/native/i2c-${process.arch}.node`);
const builtAt = statSync(addon, { throwIfNoEntry: false })?.mtimeMs ?? -1;

if (process.platform === 'linux' && builtAt < statSync(source).mtimeMs) {
  mkdirSync(dirname(addon), { recursive: true });
  const headers = resolve(process.execPath, '../../include/node');
  const flags = ['-O2', '-Wall', '-Wextra', '-shared', '-fPIC', '-s', `-I${headers}`];
  const compiler = process.env['CC'] || 'cc';
  const args = [...flags, '-o', `${addon}.new`, source];
  if (spawnSync(compiler, args, { stdio: [0, 2, 2] }).status === 0)
    renameSync(`${addon}.new`, addon);
  else
    console.error(
      `The I2C addon was not built. It needs ${compiler}, and Node's headers in ${headers}.`,
    );
}
