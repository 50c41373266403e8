import { execFileSync } from 'node:child_process';
import { createReadStream, createWriteStream, existsSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { findElectron } from '../../main/base/electron-binary.ts';
import { cli, temporaryFolder } from '../support/paths.ts';
import { browserPath, openWorkbench } from '../support/workbench.ts';
import { load } from './detokenize.bench.ts';
import { report } from './measure.ts';
import { cpuSeconds, megabytesInUse } from './processes.ts';

const LINES = 10_000_000;
/** In format strings, in string arguments, and in numbers, whose values have to be read. */
const FILTERS = ['"timed out"', 'slot_b', '4242'];

/** The same messages, each after a time and a level. */
async function withPrefixes(log) {
  const path = join(dirname(log), 'prefixed.txt');
  if (existsSync(path)) return path;
  let line = 0;
  const prefix = () => `[${(++line / 1000).toFixed(3)}] ${line % 997 ? 'INF' : 'ERR'}  $`;
  await pipeline(
    createReadStream(log, 'latin1'),
    async function* (chunks) {
      for await (const chunk of chunks) yield chunk.replaceAll('$', prefix);
    },
    createWriteStream(`${path}.part`),
  );
  renameSync(`${path}.part`, path);
  return path;
}

/** How many decoded lines hold each filter's text, by the command line and grep. */
function expectedCounts(database, log) {
  const script = '"$0" "$1" detokenize base64 "$2" -i "$3" | LC_ALL=C grep -aciF -- "$4"';
  return FILTERS.map((filter) => {
    const args = [process.execPath, cli, database, log, filter.replaceAll('"', '')];
    return Number(execFileSync('sh', ['-c', script, ...args]));
  });
}

async function secondsUntil(page, act, selector, pattern) {
  const start = performance.now();
  await act();
  await page.waitForFunction(
    ([where, source]) => new RegExp(source).test(document.querySelector(where)?.textContent ?? ''),
    [selector, pattern],
    { polling: 50, timeout: 180_000 },
  );
  return (performance.now() - start) / 1000;
}

async function measure(name, database, log) {
  const counts = expectedCounts(database, log);
  const home = temporaryFolder();
  execFileSync(process.execPath, [cli, 'import', '--home', home.path, database]);
  const { page, errors, close } = await openWorkbench(home.path);
  await page.getByText('Try the sample crashes').waitFor();
  const empty = await megabytesInUse();
  let peak = empty;
  const sampler = setInterval(async () => (peak = Math.max(peak, await megabytesInUse())), 1000);
  const enter = () => page.keyboard.press('Enter');
  const settled = '[aria-busy=false] ~ [aria-label=Summary]';
  try {
    await page.keyboard.press('Control+k');
    await page.keyboard.type('file or folder by its path');
    await enter();
    await page.getByRole('dialog').getByRole('textbox').fill(log);
    const first = await secondsUntil(page, enter, '[role=rowgroup]', '(failed|complete|ready)');
    report(`${name}, first rows`, first, { unit: ' s', atMost: 1 });
    const rest = await secondsUntil(page, () => {}, settled, '10,000,000 rows');
    console.log(`         ${name}, histogram and errors complete: ${(first + rest).toFixed(1)} s`);

    for (const row of [LINES, 7_654_321]) {
      await page.getByRole('grid').press('g');
      await page.getByRole('dialog').getByRole('textbox').fill(String(row));
      const seconds = await secondsUntil(page, enter, '[role=row][aria-selected=true]', `${row}`);
      report(`${name}, row ${row} on screen`, seconds, { unit: ' s', atMost: 1 });
    }
    await page.getByRole('grid').press('Escape');

    for (const [index, filter] of FILTERS.entries()) {
      const type = () => page.getByRole('searchbox', { name: 'Filter' }).fill(filter);
      const count = counts[index].toLocaleString('en-US');
      const before = await cpuSeconds();
      const seconds = await secondsUntil(page, type, settled, `^\\s*${count} of`);
      const cpu = (await cpuSeconds()) - before;
      report(`${name}, filter ${filter}`, seconds, {
        unit: ' s',
        atMost: 3,
        detail: `${count} rows${cpu > 0 ? `, ${cpu.toFixed(1)} s of CPU` : ''}`,
      });
    }
    report(`${name}, memory beyond an empty app`, peak - empty, { unit: ' MB', atMost: 600 });
    if (errors.length > 0) throw new Error(errors.join('\n'));
  } finally {
    clearInterval(sampler);
    await close();
    home.remove();
  }
}

export default async function () {
  if (process.platform === 'win32') return console.log('  skipped: it needs ps and grep');
  if (!browserPath && !findElectron()) return console.log('  skipped: no Chromium or Electron');
  const { log } = load(LINES);
  const database = join(dirname(log), 'db.csv');

  await measure('10 million tokens', database, log);
  const prefixed = await withPrefixes(log);
  await measure('with times and levels', database, prefixed);
}
