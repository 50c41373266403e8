// A walk through every view, tab and dialog, with the samples. It calls `stop(name)` at each sight.
import { fixture } from '../support/paths.ts';
import { printedInput } from '../support/printed.ts';
import { writeThermostat } from '../support/project-data.ts';
import { drop } from '../support/workbench.ts';

export const VIEWS =
  'Crashes Devices Registers Logs Flash Project Sizes Tokens Bytes Library'.split(' ');

const main = (page) => page.getByRole('main');
const press = (page, name) => page.getByRole('button', { name, exact: true }).first().click();
const showTab = (page, name) => page.getByRole('tab', { name }).first().click();
const seen = (page, text) => main(page).getByText(text).filter({ visible: true }).first().waitFor();
const goTo = (page, name) =>
  page.getByRole('navigation', { name: 'Views' }).getByRole('button', { name }).click();

async function command(page, words) {
  await page.keyboard.press('Control+k');
  await page.keyboard.type(`${words}\n`);
}

async function dialog(page, stop, name) {
  await page.getByRole('dialog', { name }).waitFor();
  await stop(`${name} dialog`);
  await page.keyboard.press('Escape');
  await page.getByRole('dialog').waitFor({ state: 'hidden' });
}

/** Shows each tab, and waits for a text that only its data gives. */
async function tabs(page, stop, texts) {
  for (const [name, text] of Object.entries(texts)) {
    await showTab(page, new RegExp(`^${name}\\s*\\d*$`));
    await seen(page, text);
    await stop(name);
  }
}

export const LEGS = {
  async empty(page, stop) {
    for (const view of VIEWS) {
      await goTo(page, view);
      await main(page).locator('.button.primary, textarea').first().waitFor();
      await stop(view);
    }
  },

  async crashes(page, stop, folder) {
    await goTo(page, 'Crashes');
    await press(page, 'Try the sample crashes');
    await page.getByRole('treeitem').first().waitFor();
    await stop('Backtrace');
    await tabs(page, stop, {
      Disassembly: 'faulted here',
      Threads: 'bytes captured',
      Registers: 'the fault address',
      Stack: 'return address',
      Memory: 'Saved context',
      Globals: 'comfort_gains',
      Logs: 'Settings saved',
      'Group and notes': 'wild-pointer-clang',
    });
    await press(page, 'Merge…');
    await dialog(page, stop, 'Merge groups');
    await showTab(page, /^Crash$/);
    await press(page, 'Share…');
    await dialog(page, stop, 'Share');

    await page.getByRole('option', { name: /^Deadlock/ }).click();
    await showTab(page, /^Backtrace$/);
    await seen(page, 'Show the code that was running');
    await stop('Deadlock');
    await tabs(page, stop, {
      Threads: 'Waits for',
      'Who waits for whom': 'A cycle is drawn thick',
      'Queues and locks': '8 of 8, full',
    });

    const { snapshot, tokens, elf } = writeThermostat(folder);
    await drop(page, tokens, elf, snapshot);
    await showTab(page, /^Trace$/);
    await page.getByRole('application').waitFor();
    await stop('Trace');
    await tabs(page, stop, { 'Tags and details': 'shown raw' });
    await press(page, 'Compare…');
    await page
      .getByRole('option', { name: /^Crash \d/ })
      .first()
      .waitFor();
    await stop('Compare dialog');
    await page
      .getByRole('option', { name: /^Crash \d/ })
      .first()
      .dblclick();
    await page.getByLabel('Only differences').waitFor();
    await stop('Comparison');
    await press(page, 'Close');
    await page.keyboard.press('Control+k');
    await dialog(page, stop, 'Commands');
  },

  async otherForms(page, stop) {
    await command(page, 'paste a fault');
    await page.getByLabel('Pasted text').fill(printedInput('null-call/fault.txt').text);
    await page.getByRole('dialog').getByRole('list', { name: 'Backtrace' }).waitFor();
    await dialog(page, stop, 'Paste a fault');
    await drop(page, fixture('dumps/null-call/ram.bin'));
    await press(page, 'Open as RAM…');
    await dialog(page, stop, 'Open ram.bin as RAM');
  },

  async devices(page, stop) {
    await goTo(page, 'Devices');
    await press(page, 'Connect…');
    await dialog(page, stop, 'Connect a device');
    await press(page, 'Try the simulated board');
    await seen(page, /temperature=\d/);
    await stop('Log');
    await tabs(page, stop, {
      Threads: 'storage',
      Metrics: 'uptime_ms',
      Files: 'schedule.txt',
      RPC: 'unary',
    });
    await press(page, 'Disconnect');
  },

  async registers(page, stop) {
    await goTo(page, 'Registers');
    await press(page, 'Try a simulated TMP105');
    await seen(page, 'no real hardware');
    await page.getByRole('listbox').getByRole('option', { name: 'CONFIG' }).click();
    await press(page, /^Bit 2, POL/);
    await stop('Register');
    await press(page, 'Write…');
    await dialog(page, stop, 'Write CONFIG');
    await tabs(page, stop, {
      Sensor: 'ambient temperature',
      Scan: 'Scan the bus',
      Console: 'One transaction a line',
      Dumps: 'Save a dump',
      Scripts: 'Export',
      History: 'write 01 read 1',
    });
    await command(page, 'connect to a chip');
    await dialog(page, stop, 'Connect to');
  },

  async logs(page, stop) {
    await goTo(page, 'Logs');
    await command(page, 'open the sample log');
    await main(page).getByText('Resetting the I2C bus').first().click();
    await stop('Log');
    await command(page, 'export the log');
    await dialog(page, stop, 'Export');
  },

  async flash(page, stop) {
    await goTo(page, 'Flash');
    await press(page, 'Try the sample image');
    await page
      .getByRole('img', { name: /^Sector at/ })
      .first()
      .waitFor();
    await tabs(page, stop, {
      Keys: 'writes of boot_count',
      Blobs: 'schedule.json',
      Damage: 'cut short',
    });
    await press(page, 'Set the layout…');
    await dialog(page, stop, 'layout');
  },

  async project(page, stop) {
    await goTo(page, 'Project');
    await press(page, 'Try the sample project');
    await page.getByRole('listbox', { name: 'Files' }).waitFor();
    await command(page, 'find a file');
    await page.getByRole('searchbox').fill('sensor.c');
    await page.getByRole('option', { name: 'sensor.c' }).first().click();
    await tabs(page, stop, {
      Files: 'adc_read',
      Tasks: 'no tasks',
      Outputs: 'in the library',
      Settings: 'Code intelligence',
    });
  },

  async sizes(page, stop) {
    await goTo(page, 'Sizes');
    await page.getByRole('listbox', { name: 'Treemap' }).waitFor();
    await stop('Use');
    await page
      .getByRole('combobox', { name: 'Compare with' })
      .selectOption({ label: 'thermostat-gcc-Os.elf' });
    await seen(page, /[+−]\d/);
    await stop('Compared');
    await tabs(page, stop, { Info: '.text' });
  },

  async rest(page, stop) {
    await goTo(page, 'Tokens');
    await seen(page, 'heartbeats');
    await stop('Tokens');
    await goTo(page, 'Bytes');
    await page.getByRole('textbox', { name: 'Bytes' }).fill('08 96 01 12 04 6f 69 6e 6b');
    await seen(page, 'zigzag');
    await stop('Decode');
    await showTab(page, 'Encode a value');
    await page.getByRole('textbox', { name: 'Value', exact: true }).fill('300');
    await stop('Encode');
    await goTo(page, 'Library');
    await seen(page, 'thermostat-rv32.elf');
    await stop('Library');
  },
};
