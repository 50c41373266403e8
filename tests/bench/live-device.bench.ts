// A loopback device floods the open window for a minute.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { concatBytes } from '../../app/base/bytes.ts';
import { encodeMessage } from '../../app/bench/wire/messages.ts';
import { METHODS } from '../../app/bench/wire/methods.ts';
import { logFrame } from '../support/log-packets.ts';
import { cli, temporaryFolder } from '../support/paths.ts';
import { openWorkbench } from '../support/workbench.ts';
import { load } from './detokenize.bench.ts';
import { report } from './measure.ts';
import { cpuSeconds, megabytesInUse } from './processes.ts';
import { entriesOf } from './wire.bench.ts';

const PER_SECOND = 100_000;
const SECONDS = 60;
const ENTRIES_PER_PACKET = 10;
const BURSTS_PER_SECOND = 50;

/** Sends at the rate and never waits, as a board does. Resolves when all has left this process. */
async function flood(socket, entries) {
  const packets = [];
  for (let at = 0; at < entries.length; at += ENTRIES_PER_PACKET) {
    packets.push(
      encodeMessage(METHODS.listen.response, {
        entries: entries.slice(at, at + ENTRIES_PER_PACKET),
      }),
    );
  }
  const start = performance.now();
  for (let sent = 0, burst = 1; burst <= SECONDS * BURSTS_PER_SECOND; burst++) {
    const frames = [];
    for (; sent < (burst * PER_SECOND) / BURSTS_PER_SECOND; sent += ENTRIES_PER_PACKET) {
      const sequence = encodeMessage(METHODS.listen.response, { firstEntrySequenceId: sent });
      const payload = concatBytes([
        packets[(sent / ENTRIES_PER_PACKET) % packets.length],
        sequence,
      ]);
      frames.push(logFrame(0, [], { payload }));
    }
    socket.write(concatBytes(frames));
    await sleep(start + (burst * 1000) / BURSTS_PER_SECOND - performance.now());
  }
}

/** From a key press in the page to the frame that shows its answer, which needs a request to the log's lane. */
function timeInput(page, key) {
  return page.evaluate(async (key) => {
    const grid = document.querySelector('[role=grid]');
    const start = performance.now();
    grid.dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true }));
    do await new Promise(requestAnimationFrame);
    while (
      grid.textContent.includes('Connected to') !== (key === 'Home') &&
      performance.now() - start < 5000
    );
    return performance.now() - start;
  }, key);
}

export default async function () {
  const { log } = load(PER_SECOND);
  const [database, entries] = [join(dirname(log), 'db.csv'), entriesOf(log)];
  const home = temporaryFolder();
  execFileSync(process.execPath, [cli, 'import', '--home', home.path, database]);
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { page, close } = await openWorkbench(home.path);
  try {
    await page.getByRole('navigation').getByRole('button', { name: 'Devices' }).click();
    await page.getByRole('button', { name: 'Connect…' }).click();
    await page.getByRole('tab', { name: 'Socket' }).click();
    await page.getByLabel('Address').fill(`127.0.0.1:${server.address().port}`);
    const connected = once(server, 'connection');
    await page.keyboard.press('Enter');
    const [socket] = await connected;
    socket.on('error', () => {}).resume();
    await page.getByRole('grid').getByText('Connected to').waitFor();

    const start = performance.now();
    const cpuBefore = await cpuSeconds();
    const flooding = flood(socket, entries);
    const [inputs, memory] = [[], []];
    for (await sleep(2000); performance.now() - start < (SECONDS - 1) * 1000; await sleep(700)) {
      inputs.push(await timeInput(page, 'Home'), await timeInput(page, 'End'));
      memory.push(await megabytesInUse());
    }
    await flooding;
    const total = PER_SECOND * SECONDS;
    const summary = page.getByRole('group', { name: 'Summary' });
    // One row more than the entries says "Connected"; any gap or damage would add another.
    const expected = `${(total + 1).toLocaleString('en-US')} rows`;
    await summary.getByText(expected).waitFor({ timeout: 120_000 });
    const lag = (performance.now() - start) / 1000 - SECONDS;

    inputs.sort((a, b) => a - b);
    const third = Math.floor(memory.length / 3);
    const [middle, late] = [memory.slice(third, 2 * third), memory.slice(2 * third)].map((some) =>
      Math.max(...some),
    );
    report(
      `all ${total.toLocaleString('en-US')} entries in the window, after the last was sent`,
      lag,
      {
        unit: ' s',
        atMost: 1,
        detail: `${(((await cpuSeconds()) - cpuBefore) / SECONDS).toFixed(2)} cores in use`,
      },
    );
    report('memory in the last third of the minute, against the second', late / middle, {
      unit: '×',
      atMost: 1.1,
      detail: `${late.toFixed(0)} MB with the browser`,
    });
    report('input answered, 95th percentile', inputs[Math.floor(inputs.length * 0.95)], {
      unit: ' ms',
      atMost: 100,
      detail: `median ${inputs[inputs.length >> 1].toFixed(0)} ms, slowest ${inputs.at(-1).toFixed(0)} ms`,
    });
    socket.destroy();
  } finally {
    await close();
    server.close();
    home.remove();
  }
}
