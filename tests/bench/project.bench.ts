import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Project } from '../../main/workspace/project/project.ts';
import { Watcher } from '../../main/workspace/project/watcher.ts';
import { Store } from '../../main/store/store.ts';
import { Triage } from '../../main/crash/triage/triage.ts';
import { cli, readBytes, temporaryFolder } from '../support/paths.ts';
import { corpusElf } from '../support/snapshots.ts';
import { report, timeOnce } from './measure.ts';

const FOLDERS = 5000;
const IDLE_MS = 10_000;

function makeCheckout(root) {
  for (let i = 0; i < FOLDERS; i++) {
    const folder = join(root, `module${i % 100}`, `part${i}`);
    mkdirSync(folder, { recursive: true });
    for (const name of ['BUILD.gn', ...[...'abcdefghi'].map((letter) => `${letter}.cc`)])
      writeFileSync(join(folder, name), '');
  }
  writeFileSync(join(root, 'pigweed.json'), '{}');
  writeFileSync(join(root, 'app.elf'), readBytes(corpusElf('thermostat-gcc-O2.elf')));
}

export default async function () {
  const folder = temporaryFolder();
  const [root, home] = ['checkout', 'home'].map((name) => join(folder.path, name));
  makeCheckout(root);
  const opening = timeOnce([process.execPath, cli, 'project', 'open', root, '--home', home]);
  report('snout project open, 50,000 files in 5,000 folders', opening, {
    unit: ' ms',
    atMost: 2000,
  });

  const store = new Store(home);
  let onBuilt = () => {};
  const watcher = new Watcher(new Project(new Triage(store), root), { built: () => onBuilt() });
  void watcher.watch();
  await sleep(3000);
  const before = process.cpuUsage();
  await sleep(IDLE_MS);
  const { user, system } = process.cpuUsage(before);
  report('watching it while nothing changes', (user + system) / (10 * IDLE_MS), {
    unit: '% of a core',
    atMost: 5,
  });

  const start = performance.now();
  writeFileSync(join(root, 'app.elf'), readBytes(corpusElf('thermostat-gcc-Os.elf')));
  await new Promise((resolve) => (onBuilt = resolve));
  report('from a rebuild to its tokens in the library', performance.now() - start, {
    unit: ' ms',
    atMost: 1000,
  });
  await watcher.stop();
  store.close();
  folder.remove();
}
