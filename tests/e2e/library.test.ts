import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright';
import { expect, onTestFinished, test } from 'vitest';
import { addSourceFolder, sourceFolders } from '../../main/firmware/library/source-files.ts';
import { asIfOnNfs } from '../support/own-disk.ts';
import { readBytes } from '../support/paths.ts';
import { scratch, snout } from '../support/run.ts';
import { corpusCase } from '../support/snapshots.ts';
import { openTriage } from '../support/triage.ts';
import { browserPath } from '../support/workbench.ts';
import { goTo, press, text, workbench } from './session.ts';

/** Two builds called fw.elf and two databases called tokens.csv, for the boards `left` and `right`. */
async function storeOfNamesakes() {
  const [triage, out] = [openTriage(), scratch()];
  for (const [board, crash] of Object.entries({ left: 'null-call', right: 'wild-pointer-clang' })) {
    mkdirSync(join(out, board));
    writeFileSync(join(out, board, 'fw.elf'), readBytes(corpusCase(crash).elfs[0]));
    writeFileSync(
      join(out, board, 'tokens.csv'),
      `00000001,,"","in both"\n00000002,,"","${board}"\n`,
    );
  }
  await triage.import([out, corpusCase('null-call').path]);
  return { ...triage, out };
}

const BUILDS = [/^\s*fw\.elf \(right, \w{8}\)/, /^\s*fw\.elf \(left, \w{8}\)/];

test('files of one name are told apart wherever they are listed', async (context) => {
  const { home } = (await storeOfNamesakes()).store;
  expect(snout(['library'], { home }).stdout).toMatch(/tokens\.csv \(right\)[^]*fw\.elf \(left, /);
  expect(JSON.parse(snout(['tokens', 'in both', '--json'], { home }).stdout)).toContainEqual(
    expect.objectContaining({
      files: ['tokens.csv'],
      fileLabels: ['tokens.csv (right)', 'tokens.csv (left)'],
    }),
  );

  const page = await workbench(context, { home });
  const offers = (select, labels) =>
    expect
      .poll(() => select.locator('option').allTextContents())
      .toEqual(expect.arrayContaining(labels.map((label) => expect.stringMatching(label))));
  await goTo(page, 'Library');
  await offers(page.getByLabel('Firmware for the rule'), BUILDS);
  await text(page.getByRole('main')).toMatch(/tokens\.csv \(right\)[^]*tokens\.csv \(left\)/);
  await goTo(page, 'Sizes');
  await offers(page.getByLabel('Firmware', { exact: true }), BUILDS);
  await goTo(page, 'Tokens');
  await offers(page.getByLabel('File', { exact: true }), [...BUILDS, /^tokens\.csv \(left\)$/]);
});

test('a bin removes its own row, once, and what it removed comes back in its place', async (context) => {
  const { store, library, out } = await storeOfNamesakes();
  const prefixes = () => sourceFolders(store).map(({ prefix }) => prefix);
  const patterns = () => library.rules().map(({ pattern }) => pattern);
  for (const name of ['c', 'b', 'a']) {
    addSourceFolder(store, { folder: out, prefix: `/${name}` });
    library.setRule({ pattern: name, firmwareId: 1 });
  }
  const page = await workbench(context, { home: store.home });
  await goTo(page, 'Library');

  for (const [bin, listed, all] of [
    [`Remove ${out} for /b`, prefixes, ['/a', '/b', '/c']],
    ['Remove the rule for b', patterns, ['a', 'b', 'c']],
  ]) {
    const button = page.getByRole('button', { name: bin });
    await button.click();
    await button.waitFor({ state: 'detached' });
    // The second half of a slow double click finds the next row's bin under the pointer.
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    await page.getByRole('button', { name: 'Undo' }).waitFor();
    expect(listed()).toEqual([all[0], all[2]]);
    await page.keyboard.press('Control+z');
    await button.waitFor();
    expect(listed()).toEqual(all);
  }

  await page.getByLabel('Device name').fill('c');
  await press(page, 'Add rule');
  await press(page, 'Undo');
  await expect.poll(() => library.rules().at(-1)).toEqual({ pattern: 'c', firmwareId: 1 });

  await page.getByRole('button', { name: /^Remove fw.elf \(left/ }).dblclick();
  await text(page.getByRole('dialog')).toContain('Its device rules go too: a, b, c.');
  await press(page, 'Cancel');

  snout(['library', 'remove-source', out, '--prefix', '/a'], { home: store.home });
  expect(prefixes()).toEqual(['/b', '/c']);
});

test('the window checks the store, and asks before compacting ends undo', async (context) => {
  const { store, library } = await storeOfNamesakes();
  snout(['groups', 'delete-crash', '1'], { home: store.home });
  library.remove(3);
  const page = await workbench(context, { home: store.home });
  const held = () => store.value('SELECT count(*) FROM deleted_crashes');
  await goTo(page, 'Library');
  await press(page, 'Compact');
  await text(page.getByRole('dialog')).toContain('removes 1 deleted crash for good');
  await press(page, 'Cancel');
  expect(held()).toBe(1);
  await press(page, 'Compact');
  await press(page, 'Compact for good');
  await page.getByText(/Gave .* back to the disk.*1 change can no longer be undone/).waitFor();
  expect(held()).toBe(0);

  await press(page, 'Check');
  await page.getByText('The store and every file in it are whole.').waitFor();
  store.run("UPDATE library_bytes SET bytes = x'00' WHERE id = 2");
  await press(page, 'Check');
  await page.getByText(/The store is damaged\. Import the original/).waitFor();
});

test('the window warns of a store on a network drive', async (context) => {
  if (!browserPath) context.skip('Chromium is not installed');
  const server = spawn('unshare', asIfOnNfs(context, scratch(), 'serve --port 0 --no-open'));
  onTestFinished(async () => void (server.kill() && (await once(server, 'exit'))));
  const [url] = await once(createInterface(server.stdout), 'line');
  const browser = await chromium.launch({ executablePath: browserPath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(url);
  await page.getByRole('status').getByText('is on a network drive (nfs)').waitFor();
  await goTo(page, 'Library');
  await text(page.getByRole('main', { name: 'Library' })).toContain('is on a network drive (nfs)');
});

test('a limit that would prune builds asks first', async (context) => {
  const { store, library } = await storeOfNamesakes();
  store.run("INSERT INTO watched_files SELECT id, -id FROM library WHERE kind = 'firmware'");
  const page = await workbench(context, { home: store.home });
  await goTo(page, 'Library');
  await page.getByRole('textbox', { name: 'Room for builds' }).fill('1 KiB');
  await press(page, 'Set the limit');
  await text(page.getByRole('dialog')).toContain('The oldest are deleted');
  expect(library.files()).toHaveLength(4);
  await press(page, 'Prune');
  await page.getByText('Pruned 1 build.').waitFor();
});
