import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { loginPath } from '../../../../main/hosts/electron/login-path.ts';
import { findProgram } from '../../../support/paths.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import { launch } from './stand-in.ts';

beforeEach((context) => needPrograms(context, 'bash'));

function homeWith(profile) {
  const home = scratch();
  writeFileSync(join(home, '.bash_profile'), profile);
  return home;
}

test("a packaged Mac app's projects get the login shell's PATH, whatever else the shell prints", async () => {
  const { platform } = process;
  Object.defineProperty(process, 'platform', { value: 'darwin' });
  onTestFinished(() => Object.defineProperty(process, 'platform', { value: platform }));
  const HOME = homeWith('printf "Welcome"; PATH="/my tools:/bin"');
  const env = { HOME, SHELL: findProgram('bash'), PATH: '/usr/bin:/bin' };
  const { request, startPage, windowNumber } = await launch({ isPackaged: true, env });
  await windowNumber(0);
  await startPage();
  await request('project.summary');
  expect(process.env.PATH).toBe('/my tools:/bin:/usr/bin');
});

test("a shell that is missing or never answers costs only the user's own folders", async () => {
  vi.stubEnv('HOME', homeWith('while :; do sleep 0.1; done'));
  onTestFinished(() => vi.unstubAllEnvs());
  for (const SHELL of ['/no/such/shell', findProgram('bash')])
    expect(await loginPath({ SHELL, PATH: '/bin' }, 200)).toBe(
      '/opt/homebrew/bin:/usr/local/bin:/bin',
    );
});
