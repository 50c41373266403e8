import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { TRACE_PAGE_EVENTS } from '../../app/crash/project-data/stored.ts';
import { toChromeTrace } from '../../app/crash/trace/chrome-trace.ts';
import { readTrace } from '../../app/crash/trace/read-trace.ts';
import {
  POWER_PROTO,
  THERMOSTAT_PROTO,
  thermostatTrace,
  writeThermostat,
} from '../support/project-data.ts';
import { scratch } from '../support/run.ts';
import { corpusCase } from '../support/snapshots.ts';
import { drop } from '../support/workbench.ts';
import { press, showTab, text, workbench } from './session.ts';

test('dropped .proto files name the fields, the trace is a timeline, and two crashes compare', async (context) => {
  const { snapshot, tokens, elf } = writeThermostat(scratch());
  const other = corpusCase('divide-inlined-lto');
  const page = await workbench(context, {
    files: [other.path, ...other.elfs, tokens, elf, snapshot],
  });

  await showTab(page, /^Trace$/);
  const selection = () => text(page.getByRole('status', { name: 'Selected event' }));
  await selection().toMatch(/Not ended:\s+send\s+measure\s+filter/);
  const timeline = page.getByRole('application');
  const { width } = await page.locator('canvas').boundingBox();
  // A quarter of the way along the first lane of the radio's packets.
  const clickPacket = () => timeline.click({ position: { x: 150 + (width - 150) * 0.25, y: 134 } });
  await clickPacket();
  await selection().toMatch(/radio › Packets › send #1\s+at 40 ticks\s+for 780 ticks/);
  await page.getByLabel('Ticks per second').fill('1 kHz');
  await page.keyboard.press('Enter');
  await selection().toMatch(/for 780 ms/);
  await press(page, 'Zoom in');
  await press(page, 'Zoom in');
  await timeline.press('d');
  await timeline.press('d');
  await clickPacket();
  await selection().toMatch(/send #3/);
  await timeline.press('End');
  await selection().toMatch(/no samples\s+at 2\.290 s/);

  await press(page, 'List');
  await page.getByLabel('Find events').fill('zone=3');
  await text(page.getByRole('listbox', { name: 'Events' })).toMatch(
    /^1\.285 s\s+instant\s+kernel › control › setpoint\s+zone=3 centi=2100$/,
  );
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export')]);
  expect(JSON.parse(readFileSync(await download.path(), 'utf8')).otherData).toEqual({
    ticksPerSecond: 1000,
  });

  await showTab(page, 'Tags and details');
  const fields = () => text(page.getByRole('region', { name: 'Project fields' }));
  await fields().toMatch(/1034\s+raw\s+uint64 18446744073709551557/);
  await drop(page, THERMOSTAT_PROTO, POWER_PROTO);
  await fields().toMatch(/millivolts\s+3712[^]*9\s+raw[^]*<b>ui<\/b>\s+512[^]*set zone 2/);

  await press(page, 'Compare…');
  await page.getByRole('option', { name: /^Crash 1/ }).dblclick();
  const comparison = page.getByRole('region', { name: 'Comparison' });
  await text(comparison).toMatch(/ratio {2}filter\.h:10[^]*1\.4\.0-gcc-O2\s+≠\s+1\.4\.0-gcc-lto/);
  await page.getByLabel('Only differences').check();
  await press(page, 'Swap');
  await text(comparison).toMatch(/Backtrace\s+the same\s+Firmware[^]*gcc-lto\s+≠\s+1\.4\.0-gcc-O2/);
  await press(page, 'Close');

  // A trace of several pages arrives whole.
  const long = thermostatTrace(TRACE_PAGE_EVENTS / 5);
  const { events } = readTrace(long.bytes(), long.tokens());
  expect(events.length).toBeGreaterThan(2 * TRACE_PAGE_EVENTS);
  await drop(page, writeThermostat(scratch(), long).snapshot);
  await text(page.locator('header').first()).toContain('3 crashes');
  await showTab(page, /^Trace$/);
  await text(page.getByRole('main')).toContain(`${events.length.toLocaleString('en')} events`);
  const [whole] = await Promise.all([page.waitForEvent('download'), press(page, 'Export')]);
  const expected = toChromeTrace([{ name: '', events }], 1000);
  expect(readFileSync(await whole.path(), 'utf8') === expected).toBe(true);
});
