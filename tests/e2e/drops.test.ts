// A dropped file opens in the view that it is for, and never takes the keyboard from the user.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { link } from '../support/sizes.ts';
import { root } from '../support/paths.ts';
import { needPrograms, scratch } from '../support/run.ts';
import { corpusCase, corpusElf } from '../support/snapshots.ts';
import { drop } from '../support/workbench.ts';
import { goTo, press, shownView, slowWorkbench, text, workbench } from './session.ts';

/** Only the browser itself can make a drop that holds a folder. */
async function dropFolder(page, files) {
  const folder = join(scratch(), 'firmware');
  mkdirSync(folder);
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const browser = await page.context().newCDPSession(page);
  const data = { items: [], files: [folder], dragOperationsMask: 1 };
  const drag = (type) => browser.send('Input.dispatchDragEvent', { type, x: 600, y: 100, data });
  // The browser drops only on an element that has accepted the drag, so the page must stand still.
  await page.getByRole('button', { name: 'Try the sample crashes' }).waitFor();
  await drag('dragEnter');
  const zone = page.getByText('Drop files or folders');
  await expect.poll(async () => (await drag('dragOver'), zone.isVisible())).toBe(true);
  // The drop zone now lies under the pointer, and must be entered and then accept the drag itself.
  await drag('dragOver');
  await drag('dragOver');
  await drag('drop');
}

test('an ELF, a linker map, a linker script and a blank flash dump open in their views', async (context) => {
  needPrograms(context, 'arm-none-eabi-gcc');
  const { elf, map } = link(scratch(), 'gcc');
  const page = await workbench(context);
  const view = text(page.getByRole('main'));
  const firmware = text(page.getByLabel('Firmware', { exact: true }).locator(':checked'));

  await drop(page, map);
  await view.toContain('Snout will measure it with link.map');
  await drop(page, elf);
  await view.toContain('Regions are from link.map');
  for (const name of ['thermostat-gcc-O2.elf', 'thermostat-gcc-Os.elf', 'thermostat-gcc-O2.elf']) {
    await drop(page, corpusElf(name));
    await firmware.toContain(name);
  }

  await goTo(page, 'Crashes');
  await drop(page, { name: 'board', bytes: 'MEMORY { ROM : o = 0, l = 8K }' });
  await view.toContain('Regions are from board');
  await page.reload();
  await view.toContain('Regions are from board');
  await firmware.toContain('thermostat-gcc-O2.elf');

  await drop(page, { name: 'blank.bin', bytes: Buffer.alloc(8192, 0xff) });
  await shownView(page).toBe('Flash');
  await view.toMatch(/blank.bin[^]*No key-value store[^]*Every byte is erased/);
  await page.reload();
  await view.toMatch(/blank.bin[^]*No key-value store/);
  await drop(page, { name: 'zeros.bin', bytes: Buffer.alloc(1000) });
  await view.toContain('zeros.bin');
});

test('a sensor file chooses its map, and opens when the chip is connected', async (context) => {
  const page = await workbench(context);
  const view = text(page.getByRole('main'));
  const shipped = readFileSync(join(root, 'resources/sensors/tmp105.yaml'), 'utf8');
  const sensor = (title) => ({
    name: 'oven.yaml',
    bytes: shipped.replace('Temperature sensor', title),
  });
  await drop(page, sensor('Oven probe'));
  await view.toMatch(/oven.yaml opens once you connect[^]*TMP105/);
  await press(page, 'Simulate this chip');
  await view.toContain('Oven probe');
  await drop(page, sensor('Grill probe'));
  await view.toContain('Grill probe');
  await view.not.toContain('opens once');
});

test("a browser asks for a dropped project's path, and a slow import leaves the user where they went", async (context) => {
  const [page, link] = await slowWorkbench(context);
  const notices = text(page.locator('.notices'));
  await dropFolder(page, {
    'CMakeLists.txt': 'project(firmware)',
    'main.c': 'int main() {}',
    'crash.snapshot': corpusCase('null-call').bytes,
  });
  await notices.toContain('firmware is a project');
  await page.getByLabel('Project folder').waitFor();

  const importing = link.hold('jobs.import');
  await press(page, 'Import its files instead');
  await page.getByLabel('Project folder').pressSequentially('some');
  await importing();
  await notices.toMatch(/Stored 1 crash[^]*passed over 2 text files \(CMakeLists.txt, main.c\)/);
  await notices.not.toContain('not a crash');
  await page.keyboard.type('where');
  expect(await page.getByLabel('Project folder').inputValue()).toBe('somewhere');
  await press(page, 'Show');
  await shownView(page).toBe('Crashes');
});
