import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fixture, root } from '../support/paths.ts';
import { scratch, snout } from '../support/run.ts';
import { altered, corpusCase, encodeSnapshot } from '../support/snapshots.ts';
import { drop } from '../support/workbench.ts';
import { goTo, press, showTab, text, workbench } from './session.ts';

const rows = (page, list) => page.getByRole('listbox', { name: list }).getByRole('option');
const diagnosis = (page) => text(page.getByRole('region', { name: 'Diagnosis' }));

test('a dropped snapshot, then its ELF, give the backtrace with its source', async (context) => {
  const { path, elfs, expected } = corpusCase('divide-inlined-O2');
  const page = await workbench(context);
  await drop(page, path);
  await text(page.getByRole('main')).toMatch(/needs the ELF with build id [0-9a-f]{40}/);

  await drop(page, elfs[0]);
  const shown = async () =>
    (await rows(page, 'Frames').allInnerTexts()).map((row) => row.replace(/\s+/g, ' '));
  await expect
    .poll(shown)
    .toEqual(
      expected.crashFrames.map(
        (frame, i) =>
          `${i} ${frame.function} ${frame.inlined ? 'inlined ' : ''}${frame.file}:${frame.line}`,
      ),
    );
  await diagnosis(page).toMatch(/The code in ratio \(filter.h:10\) divided by zero[^]*ELF matched/);

  await page.getByLabel('Source folder').fill(join(root, 'resources/samples/source'));
  await press(page, 'Add folder');
  const markedLine = () => page.locator('mark').getAttribute('aria-label');
  await expect.poll(markedLine).toContain('return total / parts;');
  await page.getByRole('listbox', { name: 'Frames' }).press('End');
  await expect.poll(markedLine).toContain('int temperature = sensor_measure();');

  // The open crash stays open when its ELF moves it into a group that is not the first.
  const [known, moving] = ['wild-pointer-O0', 'wild-pointer-clang'].map(corpusCase);
  await drop(
    page,
    known.path,
    ...known.elfs,
    ...[1, 2].map((n) => ({
      name: 'more.bin',
      bytes: altered(
        'divide-inlined-O2',
        ({ metadata }) => (metadata.snapshotUuid = Uint8Array.of(n)),
      ),
    })),
  );
  await text(page.getByRole('status')).toContain('3 crashes');
  await drop(page, moving.path);
  await text(page.getByRole('main')).toContain('needs the ELF');
  await drop(page, ...moving.elfs);
  await diagnosis(page).toMatch(/route_lookup[^]*ELF matched[^]*clang/);
});

test('the samples are one click away, and a crash shows all its parts', async (context) => {
  const page = await workbench(context);
  await press(page, 'Try the sample crashes');
  await page.getByLabel('Search crashes').fill('heartbeats');
  await text(rows(page, 'Groups')).toMatch(/^Assert in watch_coprocessor/);
  await diagnosis(page).toContain('Core 1 missed 3 heartbeats');

  await showTab(page, 'Threads');
  await rows(page, 'Threads').filter({ hasText: 'display' }).click();
  await text(rows(page, 'Frames')).toMatch(/blend_span[^]*display_main/);
  expect(await page.getByRole('img', { name: 'Used 120, peak 120, limit 752' }).count()).toBe(1);
  await page.getByLabel('Layout of saved registers').selectOption('threadx');
  await text(rows(page, 'Frames')).not.toContain('display_main');
  await page.getByLabel('Layout of saved registers').selectOption('');
  await text(rows(page, 'Frames')).toContain('display_main');

  await showTab(page, 'Registers');
  await text(page.getByRole('row', { name: /^cfsr/ })).toContain('UNDEFINSTR');
  await showTab(page, 'Logs');
  await text(page.getByRole('row').last()).toMatch(/fatal[^]*Check failed/);
  await showTab(page, 'Tags and details');
  await text(page.getByRole('row', { name: /^board/ })).toContain('mps2-an385');

  await press(page, 'thermostat-touch-evt2');
  await diagnosis(page).toContain('report_word');
  await press(page, 'Copy as Markdown');
  await expect
    .poll(() => page.evaluate(() => navigator.clipboard.readText()))
    .toMatch(/^## Crash\n[^]*watch_coprocessor[^]*## Related snapshot/);
});

test('groups are noted, merged, split and resolved, and flagged when they return', async (context) => {
  const home = scratch();
  snout(['import', '--samples'], { home });
  const page = await workbench(context, { home });
  const heading = text(page.locator('header').first());
  await heading.toContain('route_lookup');
  await showTab(page, 'Group and notes');
  await page.getByLabel('New note').fill('Fixed in the route cache');
  await press(page, 'Add note');
  await text(page.getByRole('article')).toContain('Fixed in the route cache');

  await press(page, 'Merge…');
  await page.getByRole('checkbox', { name: /Division by zero in ratio/ }).check();
  await press(page, 'Merge 1 group');
  await heading.toContain('5 crashes');
  await page
    .getByRole('row', { name: /ratio:10/ })
    .getByRole('button')
    .click();
  await heading.toMatch(/Division by zero in ratio[^]*2 crashes/);

  await rows(page, 'Groups').filter({ hasText: 'route_lookup' }).click();
  await heading.toContain('route_lookup');
  await press(page, 'Resolve');
  await heading.toContain('resolved');
  const later = corpusCase('wild-pointer-O0');
  snout(['import', later.path, ...later.elfs], { home });
  await text(page.getByRole('main')).toContain('has come back in 1.4.0-gcc-O0');

  await page.getByLabel('Filter by version').selectOption({ label: '1.4.0-rv32 (1)' });
  await expect.poll(() => rows(page, 'Groups').count()).toBe(1);
});

test('a device rule from the library gives a crash without a build id its firmware', async (context) => {
  const page = await workbench(context, { files: corpusCase('null-call').elfs });
  await text(page.getByRole('status')).toContain('Stored 1 ELF.');
  await drop(page, {
    name: 'old.bin',
    bytes: altered('null-call', ({ metadata }) => delete metadata.softwareBuildUuid),
  });
  await press(page, 'Why this ELF?');
  await press(page, 'Device rules');
  await expect.poll(() => page.getByLabel('Device name').inputValue()).toBe('thermostat-main-evt2');
  await press(page, 'Add rule');
  await page.keyboard.press('Control+k');
  await page.keyboard.type('go crashes\n');
  await diagnosis(page).toMatch(/called a null function pointer[^]*ELF unverified/);
  await text(page.getByRole('main')).toContain('The rule for "thermostat-main-evt2" chose it.');

  // A crash that arrives hides the view that was shown, but not its dialog, which blocks the window.
  await goTo(page, 'Library');
  await page.getByRole('button', { name: /^Remove thermostat/ }).click();
  await drop(page, corpusCase('null-call').path);
  await page.getByRole('main', { name: 'Crashes' }).waitFor();
  await press(page, 'Cancel');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
});

test("bad files are named, and a device's markup stays text", async (context) => {
  const page = await workbench(context);
  const markup = '<img src=x onerror=alert(1)>';
  const snapshot = encodeSnapshot({
    metadata: { reason: markup, fatal: true },
    threads: [{ name: 'main', rawStack: new Uint8Array(50) }],
  });
  await drop(
    page,
    { name: 'photo.png', bytes: Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0, 0, 1) },
    { name: 'cut.bin', bytes: snapshot.subarray(0, -9) },
  );
  await text(page.getByRole('status')).toContain('photo.png: This is not a crash');
  await diagnosis(page).toContain(markup);
  await text(page.getByRole('main')).toContain('The snapshot is truncated');
});

test('frames name their images, and a tail call has a row of its own', async (context) => {
  const field = (...names) => names.map((name) => fixture('field', name));
  const shown = async () =>
    (await rows(page, 'Frames').allInnerTexts()).map((row) => row.replace(/\s+/g, ' ').trim());
  const page = await workbench(context);
  await drop(page, ...field('tail-call/crash.snapshot', 'tail-call/app.elf'));
  await expect.poll(shown).toContain('send_packet tail call main.c:6');
  await rows(page, 'Frames').nth(1).click();
  await text(page.getByRole('main')).toContain('left by a tail call');
  await rows(page, 'Frames').nth(2).click();
  await showTab(page, 'Disassembly');
  await text(page.getByRole('main')).toMatch(/send_packet\s+in this call/);

  await drop(page, ...field('boot-plus-app/crash.snapshot', 'boot-plus-app/app.elf'));
  await diagnosis(page).toContain('at 0x0000018e');
  await drop(page, ...field('boot-plus-app/boot.elf'));
  await expect.poll(shown).toContain('2 start_update app.elf app.c:5');
  await diagnosis(page).toMatch(/boot_flash_write[^]*unverified\s+boot\.elf/);
});
