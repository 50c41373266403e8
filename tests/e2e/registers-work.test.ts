// The Registers view keeps the user's work and safety rules, and shows only what is so.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FIFO_OVERRIDES, fifoMap } from '../support/register-services.ts';
import { scratch } from '../support/run.ts';
import { drop } from '../support/workbench.ts';
import { answer, goTo, press, showTab, slowWorkbench, text, workbench } from './session.ts';

const view = (page) => text(page.getByRole('main'));
const dialog = (page) => text(page.getByRole('dialog'));
const pick = (page, name) => page.getByRole('listbox').getByRole('option', { name }).click();
const box = (page, label) => page.getByLabel(label, { exact: true });
const holds = (page, label) => expect.poll(() => box(page, label).inputValue());
const dropMap = (page, change) =>
  drop(page, { name: 'acme.yaml', bytes: Buffer.from(fifoMap(change)) });

async function reload(page) {
  await page.reload();
  await goTo(page, 'Registers');
}

async function simulate(page) {
  await showTab(page, 'Console');
  await press(page, 'Simulate this chip');
  await view(page).toContain('read-only');
}

test('overrides, pins and a script outlive an edit of the map, and a reload', async (context) => {
  const overrides = join(scratch(), 'fifo.yaml');
  writeFileSync(overrides, FIFO_OVERRIDES);
  const [page, link] = await slowWorkbench(context);
  await dropMap(page);
  await press(page, 'Overrides…');
  await answer(page, overrides);
  await view(page).toMatch(/FIFO\s+side effect/);
  await simulate(page);
  await showTab(page, 'Register');
  await press(page, 'Pin');
  await showTab(page, 'Scripts');
  await box(page, 'Script').fill('delay 1 ms');

  await dropMap(page, { note: 'edited' });
  await view(page).toContain('no bus');
  await simulate(page);
  await showTab(page, 'Register');
  await page.getByLabel('Pinned registers').getByRole('button', { name: 'Start' }).waitFor();
  await press(page, 'Read all');
  await showTab(page, 'History');
  await view(page).toMatch(/1 transaction\s[^]*write 00 read 1/);
  await press(page, 'Make a script of it');
  await dialog(page).toContain('Discard the unsaved script?');
  await press(page, 'Cancel');

  await box(page, 'Search the registers').fill('fi');
  await view(page).not.toContain('CTRL');
  await reload(page);
  await view(page).toMatch(/Acme[^]*read-only/);
  await holds(page, 'Script').toBe('delay 1 ms');
  await holds(page, 'Search the registers').toBe('fi');

  await press(page, 'Save…');
  await page.getByRole('dialog').getByRole('textbox').fill('  ');
  await page.keyboard.press('Enter');
  await dialog(page).toContain('Type a name.');
  await answer(page, 'Wake');
  await box(page, 'Script').fill('delay 2 ms');
  await press(page, 'Save…');
  await press(page, 'Save');
  await view(page).not.toContain('not saved');
  await text(box(page, 'Saved scripts').getByRole('option')).toBe('Open a saved script…\nWake');

  await box(page, 'Script').fill('');
  const fetchScript = link.hold('maps.script');
  await box(page, 'Saved scripts').selectOption('Wake');
  await box(page, 'Script').fill('delay 3 ms');
  await fetchScript();
  await showTab(page, 'Register');
  await page.getByRole('heading', { name: 'FIFO' }).waitFor();
  await showTab(page, 'Scripts');
  await holds(page, 'Script').toBe('delay 3 ms');

  await dropMap(page, { last: 'QUEUE' });
  await view(page).toMatch(/Some overrides are not applied[^]*FIFO matches no register/);
});

test('a write, a choice of dumps and samples are shown as they are, in every window', async (context) => {
  const [page, link] = await slowWorkbench(context);
  await goTo(page, 'Registers');
  await press(page, 'Try a simulated TMP105');
  await view(page).toContain('read-only');
  const second = await page.context().newPage();
  await second.goto(page.url());
  await goTo(second, 'Registers');
  await view(second).toMatch(/TMP105[^]*read-only/);
  await page.getByLabel('Allow writes').check();
  await view(second).toContain('writable');

  await pick(page, 'CONFIG');
  await box(page, 'Value').pressSequentially('0x6g');
  await box(page, 'Value').blur();
  await holds(page, 'Value').toBe('0x6g');
  await press(page, /^Bit 1, TM/);
  await text(page.getByRole('group', { name: 'Bits' })).not.toContain('active high');
  await box(page, 'Value').fill('0x60');
  await press(page, 'Write…');
  const commit = link.hold('registers.commit');
  await page.getByRole('button', { name: 'Send' }).dblclick();
  await page.keyboard.press('Escape');
  await view(page).toContain('Being written…');
  await commit();
  await page.getByText('Wrote 0x60 to CONFIG. It reads back as 0x60.').waitFor();
  await view(page).toMatch(/Read \d+ s ago/);

  await showTab(page, 'Dumps');
  const saveDump = async (name) => {
    await press(page, 'Save a dump…');
    await answer(page, name);
    await box(page, `After: ${name}`).waitFor();
  };
  for (const name of ['One', 'Two']) await saveDump(name);
  await box(page, 'Before: Reset values').check();
  await saveDump('Three');
  await page.getByRole('button', { name: 'Remove…' }).first().click();
  await dialog(page).toContain('Remove Three?');
  await page.getByRole('button', { name: 'Remove', exact: true }).dblclick();
  await page.keyboard.press('Escape');
  await text(page.getByRole('table', { name: 'Dumps' })).toMatch(/^(?![^]*Three)[^]*Two[^]*One/);
  for (const label of ['Before: Reset values', 'After: Two'])
    expect(await box(page, label).isChecked()).toBe(true);

  await showTab(page, 'Sensor');
  await press(page, 'Read them');
  await page.getByRole('spinbutton', { name: /high limit/ }).pressSequentially(',5\n');
  await view(page).toContain('is not a number in °C');
  await press(page, 'Start');
  const reading = () => text(page.getByRole('definition')).toMatch(/^-?\d+(\.\d{1,4})? °C$/);
  await reading();
  await reload(page);
  await reading();
  await press(second, 'Disconnect');
  await text(box(page, 'Recording')).toMatch(/Temperature sensor, \d+ samples?/);
  await reading();

  const connect = link.hold('registers.connect');
  await showTab(page, 'Console');
  await press(page, 'Simulate this chip');
  await box(page, 'Map').selectOption('ds3231');
  const disconnect = link.hold('registers.disconnect');
  await connect();
  await disconnect();
  await view(page).toMatch(/DS3231\s+no bus/);
  await view(second).toContain('no bus');
});

test('in a small window, a click on one safety switch never works the other', async (context) => {
  const page = await workbench(context);
  await goTo(page, 'Registers');
  await box(page, 'Map').selectOption('bno055');
  await simulate(page);
  /** A label that is squeezed keeps its text, which then lies outside it. */
  const textBox = (name) =>
    page.getByText(name).evaluate((label) => {
      const range = new Range();
      range.selectNodeContents(label);
      return range.getBoundingClientRect().toJSON();
    });
  for (const width of [1024, 960]) {
    await page.setViewportSize({ width, height: 600 });
    const [selects, writes] = await Promise.all(
      ['Allow page selects', 'Allow writes'].map(textBox),
    );
    expect(selects.right).toBeLessThan(writes.left);
  }
  const before = await textBox('Allow writes');
  await page.getByLabel('Allow writes').check();
  await view(page).toContain('writable');
  expect(await textBox('Allow writes')).toEqual(before);
});
