import { expect, test } from 'vitest';
import { snout } from '../support/run.ts';
import { corpusCase, encodeSnapshot } from '../support/snapshots.ts';
import { crashLike, storeOf } from '../support/triage-work.ts';
import { press, showTab, text, workbench } from './session.ts';

const groups = (page) => page.getByRole('listbox', { name: 'Groups' }).getByRole('option');
const button = (page, name) => page.getByRole('button', { name, exact: true }).first();
const title = (page) => text(page.locator('header h1'));
const notice = (page) => text(page.getByRole('status'));

/** A double click whose second click comes only once the first has had its effect. */
async function slowDoubleClick(page, control, effect) {
  await control.hover();
  for (const clickCount of [1, 2]) {
    await page.mouse.down({ clickCount });
    await page.mouse.up({ clickCount });
    if (clickCount === 1) await effect();
  }
}

async function titled(names) {
  const triage = await storeOf(names);
  for (const { id } of triage.groups.list({})) triage.grouping.rename(id, `Bug ${id}`);
  return triage;
}

test('a double click acts once, and each change can be undone', async (context) => {
  const triage = await titled(['null-call', 'null-call', 'fpu-frame', 'assert-block']);
  const { store, changes, grouping, view } = triage;
  for (const note of ['One', 'Two', 'Three']) grouping.addNote(1, note);
  const before = view();
  const made = () => changes.list().map(({ description }) => description);
  const page = await workbench(context, { home: store.home });

  await page.getByLabel('Filter by status').selectOption('unresolved');
  await slowDoubleClick(page, button(page, 'Resolve'), () => title(page).toBe('Bug 2'));
  await press(page, 'Undo');
  await notice(page).toContain('Took back: Resolved group 1, "Bug 1".');
  await title(page).toBe('Bug 1');
  expect(made()).toEqual([]);

  // The second click would close the dialog, or reach what lies behind a closed one.
  await slowDoubleClick(page, button(page, 'Merge…'), () => page.getByRole('dialog').waitFor());
  await page.getByRole('checkbox', { name: /Bug 3/ }).check();
  await press(page, 'Merge 1 group');
  await showTab(page, 'Group and notes');
  const notes = text(page.getByRole('article').locator('p'));
  await notes.toContain('Also titled "Bug 3".');
  await slowDoubleClick(page, button(page, 'Remove the note'), () => notes.not.toContain('One'));
  await page.getByLabel('New note').pressSequentially('Four');
  await page.keyboard.press('Control+z');
  expect(await page.getByLabel('New note').inputValue()).not.toBe('Four');
  await page.getByLabel('New note').fill('Five');
  await press(page, 'Add note');
  await page.getByLabel('Choose crash 2').check();
  await press(page, 'Delete 1 crash');
  await notice(page).toContain('Deleted crash 2 from group 1');

  // A change from elsewhere stands in the way of this notice's undo, and Ctrl+Z takes it first.
  snout(['groups', 'delete', '1'], { home: store.home });
  await press(page, 'Undo');
  await notice(page).toContain('Undo that one first: Deleted group 1');
  expect(made()).toHaveLength(5);
  for (let left = 5; left > 0; left--) await page.keyboard.press('Control+z');
  await notice(page).toContain('Took back: Merged group 3');
  expect(view()).toEqual(before);
  await expect.poll(() => page.getByLabel('New note').inputValue()).toBe('Five');

  await showTab(page, 'Crash');
  await button(page, 'Older crash').click();
  await text(page.locator('header')).toContain('2 of 2');
  await press(page, 'Delete this crash');
  await text(page.locator('header')).toContain('1 of 1');
  await press(page, 'Delete this group');
  await title(page).toBe('Bug 2');
  expect(view().map(({ crashes }) => crashes)).toEqual([[3], [4]]);
});

test('what is typed and chosen survives new crashes, regrouping and a reload', async (context) => {
  const ONE_BUG = ['wild-pointer-O0', 'wild-pointer-clang'];
  const triage = await titled([...ONE_BUG, 'null-call', 'null-call', 'fpu-frame']);
  const page = await workbench(context, { home: triage.store.home });
  const note = page.getByLabel('New note');
  const choose = (name) => groups(page).filter({ hasText: name }).click();

  await press(page, 'Rename');
  await page.getByRole('dialog').getByRole('textbox').fill('Half a tit');
  await triage.add(crashLike('null-call', 6));
  await text(page.locator('header')).toContain('3 crashes');
  expect(await page.getByRole('dialog').getByRole('textbox').inputValue()).toBe('Half a tit');
  await press(page, 'Cancel');

  await showTab(page, 'Group and notes');
  await choose('Bug 4');
  await note.fill('Out of sight');
  await choose('Bug 2');
  await note.pressSequentially('Seen af');
  triage.changes.merge(3, [4]);
  await triage.add(...ONE_BUG.flatMap((name) => corpusCase(name).elfs));
  await title(page).toBe('Bug 1');
  await page.keyboard.type('ter a reset');
  expect(await note.inputValue()).toBe('Seen after a reset');

  await page.getByLabel('Filter by status').selectOption('unresolved');
  await page.reload();
  await title(page).toBe('Bug 1');
  expect(await note.inputValue()).toBe('Seen after a reset');
  expect(await page.getByLabel('Filter by status').inputValue()).toBe('unresolved');
  await choose('Bug 3');
  await expect.poll(() => note.inputValue()).toBe('Out of sight');

  await showTab(page, 'Crash');
  await press(page, 'Older crash');
  await showTab(page, 'Registers');
  await page.reload();
  await text(page.locator('header')).toMatch(/Bug 3[^]*2 of 4/);
  await text(page.getByRole('tab', { selected: true })).toContain('Registers');
});

test('any of many devices can be chosen, and the Group tab follows the filter', async (context) => {
  const triage = await storeOf([]);
  const { listLimit } = triage.groups.facets();
  const unit = (n) =>
    encodeSnapshot({
      metadata: { reason: 'Stuck', softwareVersion: '1.0', deviceName: `unit-${n}` },
    });
  await triage.add(...Array.from({ length: listLimit + 1 }, (_, n) => unit(1000 + n)));
  const rarest = `unit-${1000 + listLimit}`;
  const page = await workbench(context, { home: triage.store.home });
  await showTab(page, 'Group and notes');
  await page.getByRole('checkbox').nth(1).check();

  await press(page, 'Find a device');
  await page.keyboard.type(`${rarest.toUpperCase()}\n`);
  await text(page.getByRole('main')).toContain(`leaves 1 of this group's ${listLimit + 1} crashes`);
  expect(await page.getByLabel('Filter by device').inputValue()).toBe(rarest);
  await text(page.locator('.tally')).toMatch(new RegExp(`^\\S+\\s+1\\s+${rarest}\\s+1$`));
  expect(await button(page, 'Split off the ticked crashes').isDisabled()).toBe(true);

  await page.keyboard.press('Control+k');
  await page.keyboard.type('add the sample\n');
  await press(page, 'Remove the samples');
  await notice(page).toContain('Removed the samples: 18 crashes and 8 ELFs.');
  await expect.poll(() => groups(page).count()).toBe(1);
});
