import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { shimEnvironment } from '../support/bus-shim.ts';
import { cli, findProgram, publicCorpus, temporaryFolder } from '../support/paths.ts';
import { largeSvd } from '../support/registers.ts';
import { report, timeOnce } from './measure.ts';

const median = (measure) =>
  Array.from({ length: 3 }, (_, i) => measure(i)).sort((a, b) => a - b)[1];

function inChild(args, env = process.env) {
  const script = join(import.meta.dirname, 'registers-child.ts');
  return JSON.parse(execFileSync(process.execPath, ['--import', 'tsx', script, ...args], { env }));
}

export default function () {
  const folder = temporaryFolder();
  const generated = join(folder.path, 'generated.svd');
  writeFileSync(generated, largeSvd(2e6));
  const published = ['nrf52840.svd', 'psoc63.svd'].flatMap(
    (name) => publicCorpus('svd', name) ?? [],
  );
  for (const file of [generated, ...published]) {
    const name = basename(file);
    const home = (i) => join(folder.path, `${name}-${i}`);
    const opening = median((i) =>
      timeOnce([process.execPath, cli, 'import', file, '--home', home(i)]),
    );
    report(`snout import of ${name} (2 MB), start to exit`, opening, { unit: ' ms', atMost: 1000 });
    report(
      `${name} again from the store`,
      median((i) => inChild(['reopen', home(i)])),
      { unit: ' ms', atMost: 100 },
    );
  }
  folder.remove();

  const times =
    process.platform === 'linux' && findProgram('cc') && inChild(['poll'], shimEnvironment());
  if (!times) return console.log('  skipped polling: it needs Linux, cc and the I2C addon');
  const [bare, mapped] = times;
  report("polling through a map, against the bare addon's calls", mapped / bare, {
    unit: '×',
    atMost: 1.2,
    detail: `${mapped.toFixed(1)} µs against ${bare.toFixed(1)} µs, on a bus that takes no time`,
  });
}
