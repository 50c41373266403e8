import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findElectron } from '../../main/base/electron-binary.ts';
import { openFirmware } from '../firmware/capture.ts';
import { LARGE_ELF_PROGRAMS, largeElf } from '../support/large-elf.ts';
import { cli, findProgram, readBytes, temporaryFolder } from '../support/paths.ts';
import { encodeMessage, encodeSnapshot } from '../support/snapshots.ts';
import { browserPath, openWorkbench } from '../support/workbench.ts';
import { report } from './measure.ts';

const FRAMES = 9;
const STACK = 0x20001000;

/** Addresses with inlined calls, spread over the code so that each is in a unit of its own. */
function deepAddresses(firmware) {
  const { address, size } = firmware.elf.section('.text');
  return Array.from({ length: FRAMES }, (_, index) => {
    let pc = address + 2 * Math.floor((size * (index + 0.5)) / FRAMES / 2);
    while (firmware.framesAt(pc).length < 3) pc += 2;
    return pc;
  });
}

/** A thread is switched out at each address, and the first has also faulted there. */
function crashAt(firmware, [first, ...others]) {
  const registers = Object.fromEntries(Array.from({ length: 13 }, (_, r) => [`r${r}`, STACK + 64]));
  const thread = (index, words) => ({
    name: `thread ${index}`,
    state: index === 0 ? 2 : 5,
    stackPointer: STACK + 1024 * index,
    rawStack: new Uint8Array(Uint32Array.from({ length: 256 }, (_, at) => words[at] ?? 0).buffer),
  });
  const context = (pc) => [...Array(13).fill(STACK + 64), 0, pc, 1 << 24];
  return encodeSnapshot({
    metadata: {
      fatal: true,
      cpuArch: 2,
      softwareBuildUuid: Buffer.from(firmware.elf.buildId(), 'hex'),
    },
    cpuState: encodeMessage('CortexMState', {
      ...registers,
      pc: first,
      psp: STACK,
      excReturn: 0xfffffffd,
    }),
    threads: [thread(0, []), ...others.map((pc, index) => thread(index + 1, context(pc)))],
  });
}

/** In the page: the time from each new list of frames to the next tree of variables. */
function recordDelays() {
  const times = { list: null, tree: null, listAt: 0, delays: [] };
  Object.assign(window, { times });
  new MutationObserver(() => {
    const list = document.querySelector('[role=listbox][aria-label=Frames]');
    const tree = document.querySelector('[role=tree]');
    if (list && list !== times.list) Object.assign(times, { list, listAt: performance.now() });
    if (tree && tree !== times.tree) times.delays.push(performance.now() - times.listAt);
    times.tree = tree;
  }).observe(document, { childList: true, subtree: true });
}

export default async function () {
  const missing = LARGE_ELF_PROGRAMS.filter((name) => !findProgram(name));
  if (!browserPath && !findElectron()) missing.push('Chromium');
  if (missing.length > 0) return console.log(`  skipped: ${missing.join(', ')} not installed`);
  const elf = await largeElf();
  const firmware = openFirmware(readBytes(elf));
  const home = temporaryFolder();
  const snapshot = join(home.path, 'snapshot.bin');
  writeFileSync(snapshot, crashAt(firmware, deepAddresses(firmware)));
  const { page, close } = await openWorkbench(home.path);
  const delaysAfter = async (count) => {
    await page.waitForFunction((wanted) => window.times.delays.length >= wanted, count);
    return page.evaluate(() => window.times.delays);
  };
  try {
    await page.getByText('Try the sample crashes').waitFor();
    await page.evaluate(recordDelays);
    // These made-up stacks do not unwind, so Snout would take no layout by itself.
    for (const args of [
      ['import', elf],
      ['library', 'layout', '1', 'freertos-cm3'],
      ['import', snapshot],
    ])
      execFileSync(process.execPath, [cli, '--home', home.path, ...args], { stdio: 'pipe' });
    const [first] = await delaysAfter(1);
    report("large ELF, the first frame's variables after the backtrace appears", first, {
      unit: ' ms',
      atMost: 100,
    });

    await page.setViewportSize({ width: 1280, height: 1000 });
    await page.getByRole('tab', { name: 'Threads' }).click();
    await delaysAfter(2);
    let delays = [];
    for (let index = 1; index < FRAMES; index++) {
      await page.getByRole('listbox', { name: 'Threads' }).press('ArrowDown');
      delays = (await delaysAfter(2 + index)).slice(2).sort((a, b) => a - b);
    }
    const detail = `slowest of ${delays.length}; median ${delays[delays.length >> 1].toFixed(0)} ms`;
    report("large ELF, a frame's variables in a unit not yet read", delays.at(-1), {
      unit: ' ms',
      atMost: 100,
      detail,
    });
  } finally {
    await close();
    home.remove();
  }
}
