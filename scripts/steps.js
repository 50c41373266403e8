// The set-up steps that `npm start`, `npm test` and `npm run bench` share. These run before
// anything is installed, so they use Node alone.
import { spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '..');
process.chdir(root);
process.env['PATH'] = `${join(root, 'node_modules/.bin')}${delimiter}${process.env['PATH']}`;

/**
 * Runs a program, and ends this one if it fails.
 * @param {string} program
 * @param {string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} options
 */
export function run(program, args, options = {}) {
  // On Windows, npm and the tools that it installs are batch files.
  const shell = process.platform === 'win32' && program !== process.execPath;
  const { status, error } = spawnSync(program, args, { stdio: 'inherit', shell, ...options });
  if (error) console.error(`${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Set-up talks on stderr, which leaves stdout to the program that follows it. */
const toStderr = /** @type {const} */ ({ stdio: /** @type {number[]} */ ([0, 2, 2]) });

/**
 * @param {string} path
 * @returns {Record<string, { version?: string, optional?: boolean, devOptional?: boolean }>}
 */
function packagesIn(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')).packages : {};
}

/** Installs the packages, unless the locked ones are there and SQLite was built for this Node. */
export function installPackages() {
  const installed = packagesIn('node_modules/.package-lock.json');
  const areLocked = Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional, devOptional }]) =>
      path === '' ||
      installed[path]?.version === version ||
      (!installed[path] && (optional ?? devOptional)),
  );
  const probe = ['-e', "require('better-sqlite3')(':memory:')"];
  if (areLocked && spawnSync(process.execPath, probe).status === 0) return;
  console.error('Installing packages. Compiling SQLite can take a few minutes.');
  run('npm', ['ci', '--include=dev'], toStderr);
}

export function build() {
  run('electron-vite', ['build', '--logLevel', 'warn'], toStderr);
  rmSync('out/package', { recursive: true, force: true });
  run('tsc', ['-p', 'main/package/tsconfig.build.json'], toStderr);
  buildI2cAddon();
  saveCompiledCode();
  writeFileSync('out/.built', '');
}

const I2C_ADDON_SOURCE = 'native/i2c/addon.c';

/** It is N-API, so one build serves every Node and Electron. Without it, i2c-bus does what it can. */
function buildI2cAddon() {
  if (process.platform !== 'linux') return;
  const addon = `out/native/i2c-${process.arch}.node`;
  const builtAt = statSync(addon, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (builtAt > statSync(I2C_ADDON_SOURCE).mtimeMs) return;
  mkdirSync('out/native', { recursive: true });
  rmSync(addon, { force: true });
  const headers = resolve(process.execPath, '../../include/node');
  const flags = ['-O2', '-Wall', '-Wextra', '-shared', '-fPIC', '-s', `-I${headers}`];
  const compiler = process.env['CC'] || 'cc';
  if (spawnSync(compiler, [...flags, '-o', addon, I2C_ADDON_SOURCE], toStderr).status === 0) return;
  console.error(
    `The I2C addon is left out. It needs ${compiler}, and Node's headers in ${headers}.`,
  );
}

/** Runs the commonest short commands once, so that later runs start from their compiled code. */
function saveCompiledCode() {
  const samples = 'resources/samples/crashes';
  const crash = (/** @type {string} */ name) => [
    'crash',
    `${samples}/${name}.snapshot`,
    '--artifacts-dir',
    samples,
  ];
  const env = { ...process.env, SNOUT_SAVE_COMPILED_CODE: '1' };
  for (const args of [crash('two-cores'), crash('cpp-templates'), crash('wild-pointer-riscv')]) {
    run(process.execPath, ['out/main/cli.cjs', ...args], { env, stdio: ['ignore', 'ignore', 2] });
  }
}

export function buildIfStale() {
  const builtAt = statSync('out/.built', { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ['app', 'main', 'preload', 'renderer'].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  const inputs = [...sources, I2C_ADDON_SOURCE, 'package-lock.json', 'electron.vite.config.ts'];
  if (inputs.some((path) => statSync(path).mtimeMs > builtAt)) build();
}

/** Installs the Debian packages that the tests use, or says how. Tests that lack one are skipped. */
export function installTestTools() {
  const wanted = readFileSync('tests/debian-packages.txt', 'utf8')
    .replace(/#.*/g, '')
    .trim()
    .split(/\s+/);
  const query = spawnSync('dpkg-query', ['-W', '-f=${db:Status-Status} ${Package}\n', ...wanted]);
  if (query.error) {
    console.error(
      `This is not Debian. For every test to run, install the like of: ${wanted.join(' ')}`,
    );
    return;
  }
  const present = query.stdout.toString().split('\n');
  const missing = wanted.filter((name) => !present.includes(`installed ${name}`));
  if (missing.length === 0) return;
  const install = ['install', '-y', '--no-install-recommends', ...missing];
  if (process.getuid?.() !== 0) {
    console.error(
      `For every test to run:\n  sudo apt-get update && sudo apt-get ${install.join(' ')}`,
    );
    return;
  }
  run('apt-get', ['update', '-qq']);
  run('apt-get', ['-qq', ...install], {
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  });
}
