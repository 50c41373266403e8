// Installs Snout as a stranger would: outside the checkout, on a machine with no compiler.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeEach, expect, inject, test, vi } from 'vitest';
import { root } from '../support/paths.ts';
import { scratch } from '../support/run.ts';
import { expectWorkingProgram } from './working-program.ts';

vi.setConfig({ testTimeout: 600_000 });
beforeEach((context) => {
  if (process.platform === 'win32') context.skip('it lays out its prefix as on Unix');
});

const run = promisify(execFile);
/** Without what `npm test` passes down, which names the checkout. */
const strangersEnvironment = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(package|lifecycle|config_(local_|global_)?prefix)|INIT_CWD|NODE_ENV)/.test(name),
    ),
  ),
  PATH: process.env.PATH.split(':')
    .filter((folder) => !folder.includes('node_modules'))
    .join(':'),
  NODE_EXTRA_CA_CERTS: inject('extraCertificates'),
  CC: 'false',
  CXX: 'false',
};

/** Stands in for the download of SQLite's prebuilt addon, with the one that the checkout has. */
async function prebuiltSqlite() {
  const [folder, sqlite] = [scratch(), join(root, 'node_modules/better-sqlite3')];
  const { version } = JSON.parse(readFileSync(join(sqlite, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  await run('tar', ['czf', join(folder, name), '-C', sqlite, 'build/Release/better_sqlite3.node']);
  return {
    npm_config_better_sqlite3_local_prebuilds: folder,
    npm_config_build_from_source: undefined,
  };
}

async function expectToInstall(...what) {
  const prefix = scratch();
  const env = { ...strangersEnvironment, ...(await prebuiltSqlite()) };
  const flags = ['-g', '--prefix', prefix, '--prefer-offline', '--no-audit', '--no-fund'];
  await run('npm', ['install', ...flags, ...what], { env, cwd: prefix });

  const installed = join(prefix, 'lib/node_modules/snout-workbench');
  expect(existsSync(join(installed, 'node_modules/spi-device'))).toBe(false);
  expect(readdirSync(installed)).toEqual(
    expect.arrayContaining(['LICENSE', 'NOTICE.md', 'docs', 'native']),
  );
  await expectWorkingProgram(join(prefix, 'bin/snout'), join(installed, 'resources'));
}

test('from a tarball', async () => {
  const folder = scratch();
  await run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder], { cwd: root });
  await expectToInstall(join(folder, readdirSync(folder)[0]));
});

test('from a git URL, as last committed', async (context) => {
  if (!existsSync(join(root, '.git'))) context.skip('this is no git checkout');
  await expectToInstall('--install-links', `git+${pathToFileURL(root)}`);
});
