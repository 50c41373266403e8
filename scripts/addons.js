// Builds Snout's own addons, unless they are there. npm runs this at install too, since the package
// may have been packed on another kind of machine. They are N-API, so one build serves every Node
// and Electron. Without them, i2c-bus and serialport do what they can.
import { spawnSync } from 'node:child_process';
import { mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

const ADDONS = process.platform === 'linux' ? { i2c: 'I2C', serial: 'serial' } : {};

for (const [name, title] of Object.entries(ADDONS)) {
  const source = resolve(import.meta.dirname, `../native/${name}/addon.c`);
  const addon = resolve(import.meta.dirname, `../out/native/${name}-${process.arch}.node`);
  const builtAt = statSync(addon, { throwIfNoEntry: false })?.mtimeMs ?? -1;
  if (builtAt >= statSync(source).mtimeMs) continue;

  mkdirSync(dirname(addon), { recursive: true });
  const headers = resolve(process.execPath, '../../include/node');
  const flags = ['-O2', '-Wall', '-Wextra', '-shared', '-fPIC', '-s', `-I${headers}`];
  const compiler = process.env['CC'] || 'cc';
  const args = [...flags, '-o', `${addon}.new`, source];
  if (spawnSync(compiler, args, { stdio: [0, 2, 2] }).status === 0)
    renameSync(`${addon}.new`, addon);
  else
    console.error(
      `The ${title} addon was not built. It needs ${compiler}, and Node's headers in ${headers}.`,
    );
}
