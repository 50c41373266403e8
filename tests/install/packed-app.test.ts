// Electron's binary is a dummy here, so this checks what is packed and not that Electron runs it.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build, Platform } from 'electron-builder';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { root } from '../support/paths.ts';
import { scratch } from '../support/run.ts';
import { expectWorkingProgram } from './working-program.ts';

const asar = createRequire(import.meta.resolve('electron-builder'))('@electron/asar');

test('every system has its installer, and an icon large enough for all of them', () => {
  const { linux, mac, win, directories } = parse(
    readFileSync(join(root, 'electron-builder.yml'), 'utf8'),
  );
  expect([linux.target, mac.target, win.target]).toEqual([['AppImage', 'deb'], 'dmg', 'nsis']);
  expect(mac).toMatchObject({ identity: '-', hardenedRuntime: false });
  const widthOfPng = readFileSync(join(root, directories.buildResources, 'icon.png')).readUInt32BE(
    16,
  );
  expect(widthOfPng).toBeGreaterThanOrEqual(512);
});

test('the packed app holds all that it needs, and its .deb is laid out whole', async (context) => {
  if (process.platform !== 'linux') context.skip('it packs for Linux');
  const [electronDist, output] = [scratch(), scratch()];
  writeFileSync(join(electronDist, 'electron'), '');
  mkdirSync(join(electronDist, 'resources'));
  let deb;
  await build({
    projectDir: root,
    publish: 'never',
    targets: Platform.LINUX.createTarget('deb'),
    config: { electronDist, npmRebuild: false, directories: { output } },
    // This stops short of the packaging tool, which would be downloaded.
    effectiveOptionComputed: ([args, desktopFile]) => {
      deb = { args, desktop: readFileSync(desktopFile, 'utf8') };
      return true;
    },
  });
  expect(deb.desktop).toMatch(/^MimeType=.*application\/x-pigweed-snapshot;/m);
  expect(deb.args.join('\n')).toMatch(/=\/usr\/share\/icons\/.*snout-workbench/);
  const rules = deb.args.find((argument) => argument.includes('=/usr/lib/udev/rules.d/'));
  expect(existsSync(join(root, rules.split('=')[0]))).toBe(true);

  const resources = join(
    output,
    readdirSync(output).find((name) => name.endsWith('-unpacked')),
    'resources',
  );
  expect(readdirSync(resources)).toEqual(expect.arrayContaining(['LICENSE', 'NOTICE.md', 'docs']));
  const archive = join(resources, 'app.asar');
  const files = asar.listPackage(archive);
  expect(files).toEqual(
    expect.arrayContaining([
      '/out/main/electron.cjs',
      '/out/preload/index.cjs',
      '/out/renderer/LICENSES.md',
    ]),
  );
  expect(
    files.filter((file) => /^\/(tests|app|node_modules\/(vite|electron))$/.test(file)),
  ).toEqual([]);
  const addons = files.filter((file) => file.endsWith('.node'));
  expect(addons.join()).toMatch(/better_sqlite3/);
  expect(addons.join()).toMatch(/bindings-cpp/);
  expect(addons.filter((file) => !existsSync(join(`${archive}.unpacked`, file)))).toEqual([]);

  const extracted = scratch();
  asar.extractAll(archive, extracted);
  // The desktop gives a window its icon only if these three names agree.
  const { desktopName } = JSON.parse(readFileSync(join(extracted, 'package.json'), 'utf8'));
  expect(deb.args.join('\n')).toContain(`=/usr/share/applications/${desktopName}`);
  expect(deb.desktop).toContain(`StartupWMClass=${desktopName.replace('.desktop', '')}\n`);
  await expectWorkingProgram(
    join(extracted, 'out/main/cli.cjs'),
    join(`${archive}.unpacked`, 'resources'),
  );
}, 400_000);
