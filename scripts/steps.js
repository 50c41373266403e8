// The set-up steps that `npm start`, `npm test` and `npm run bench` share. These run before
// anything is installed, so they use Node alone.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { putAddonsBack } from './node-addons.js';

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`Snout cannot run on Node ${process.versions.node}. Install Node 22 or 24.`);
  process.exit(1);
}

export const root = resolve(import.meta.dirname, '..');
process.chdir(root);
process.env['PATH'] = `${join(root, 'node_modules/.bin')}${delimiter}${process.env['PATH']}`;

/**
 * Runs a program, and gives its exit status.
 * @param {string} program
 * @param {string[]} args
 * @param {import('node:child_process').SpawnOptions} options
 * @returns {Promise<number>}
 */
export function attempt(program, args, options = {}) {
  // On Windows, npm and the tools that it installs are batch files.
  const shell = process.platform === 'win32' && program !== process.execPath;
  const quoted = args.map((word) => (/^[\w@=:./\\-]+$/.test(word) ? word : `"${word}"`));
  const [command, words] = shell ? [[program, ...quoted].join(' '), []] : [program, args];
  return new Promise((done) =>
    spawn(command, words, { stdio: 'inherit', shell, ...options })
      .on('error', (error) => (console.error(`${program}: ${error.message}`), done(1)))
      .on('exit', (status) => done(status ?? 1)),
  );
}

/**
 * Runs a program, and ends this one if it fails.
 * @param {string} program
 * @param {string[]} args
 * @param {import('node:child_process').SpawnOptions} options
 */
export async function run(program, args, options = {}) {
  const status = await attempt(program, args, options);
  if (status !== 0) process.exit(status);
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

const sqliteWorks = () =>
  spawnSync(process.execPath, ['-e', "require('better-sqlite3')(':memory:')"]).status === 0;

/**
 * Fetches the packages, unless the locked ones are there and SQLite was built for this Node.
 * Tells whether it did, since their addons then have to be compiled.
 */
export async function fetchPackages() {
  putAddonsBack();
  const installed = packagesIn('node_modules/.package-lock.json');
  const areLocked = Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional, devOptional }]) =>
      path === '' ||
      installed[path]?.version === version ||
      (!installed[path] && (optional ?? devOptional)),
  );
  if (areLocked && sqliteWorks()) return false;
  console.error('Installing packages. If SQLite has to be compiled, that takes a few minutes.');
  await run('npm', ['ci', '--include=dev', '--ignore-scripts'], toStderr);
  return true;
}

function explainFailedCompile() {
  /** @type {Record<string, string>} */
  const toolsFor = {
    darwin: "Apple's command line tools (`xcode-select --install`)",
    win32: 'Python, and the Visual Studio Build Tools with "Desktop development with C++"',
  };
  const tools =
    toolsFor[process.platform] ??
    'python3, make and g++ (on Debian and Ubuntu: `sudo apt install python3 make g++`)';
  const download = [22, 24].includes(major)
    ? 'Let npm reach github.com, where the prebuilt addon is. Behind a proxy, set HTTPS_PROXY.'
    : 'Use Node 22 or 24, for which npm downloads a prebuilt addon.';
  return [
    `\nSnout needs SQLite's addon, and it could be neither downloaded nor compiled for Node ${process.versions.node}.`,
    'Do one of these, and then run this command again:',
    `  - ${download}`,
    `  - Install ${tools}.`,
  ].join('\n');
}

/** SQLite comes last, so that a run which is cut short is done again. */
export async function compileAddons() {
  for (const name of ['i2c-bus', 'spi-device']) {
    if (
      process.platform === 'linux' &&
      (await attempt('npm', ['rebuild', name], { stdio: 'ignore' })) !== 0
    )
      console.error(`The optional ${name} addon is left out. \`npm rebuild ${name}\` says why.`);
  }
  const flags = process.env['SNOUT_ADDON_FLAGS'];
  const env = { ...process.env, ...(flags && { CFLAGS: flags, CXXFLAGS: flags }) };
  await run('npm', ['rebuild', '@serialport/bindings-cpp'], { ...toStderr, env });
  await attempt('npm', ['rebuild', 'better-sqlite3'], { ...toStderr, env });
  if (sqliteWorks()) return;
  console.error(explainFailedCompile());
  process.exit(1);
}

export async function installPackages() {
  if (await fetchPackages()) await compileAddons();
}

export async function build() {
  await run('electron-vite', ['build', '--logLevel', 'warn'], toStderr);
  rmSync('out/package', { recursive: true, force: true });
  await Promise.all([
    run('tsc', ['-p', 'main/package/tsconfig.build.json'], toStderr),
    run(process.execPath, ['scripts/addons.js'], toStderr),
    saveCompiledCode(),
  ]);
  writeFileSync('out/.built', '');
}

/** Runs the commonest short commands once, so that later runs start from their compiled code. */
async function saveCompiledCode() {
  const samples = 'resources/samples/crashes';
  const crash = (/** @type {string} */ name) => [
    'crash',
    `${samples}/${name}`,
    '--artifacts-dir',
    samples,
  ];
  const env = { ...process.env, SNOUT_SAVE_COMPILED_CODE: '1' };
  const snapshots = ['two-cores', 'cpp-templates', 'wild-pointer-riscv'].map(
    (name) => `${name}.snapshot`,
  );
  for (const args of [...snapshots, 'null-call.core', 'unaligned-padded.txt'].map(crash)) {
    await run(process.execPath, ['out/main/cli.cjs', ...args], {
      env,
      stdio: ['ignore', 'ignore', 2],
    });
  }
}

export async function buildIfStale() {
  const builtAt = statSync('out/.built', { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ['app', 'main', 'native/i2c', 'native/serial', 'preload', 'renderer'].flatMap(
    (folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  const inputs = [...sources, 'package-lock.json', 'electron.vite.config.ts'];
  if (inputs.some((path) => statSync(path).mtimeMs > builtAt)) await build();
}

/** Installs the Debian packages that the tests use, or says how. Tests that lack one are skipped. */
export async function installTestTools() {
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
  await run('apt-get', ['update', '-qq']);
  await run('apt-get', ['-qq', ...install], {
    stdio: ['ignore', 'ignore', 2],
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  });
}
