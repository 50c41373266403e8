import { expect, onTestFinished } from 'vitest';
import { findElectron } from '../../main/base/electron-binary.ts';
import { scratch } from '../support/run.ts';
import { SlowLink } from '../support/slow-link.ts';
import { browserPath, openWorkbench } from '../support/workbench.ts';

/** What a failed test was looking at: a timeout alone does not tell why. */
async function describePage(page) {
  const shown = page.locator('dialog[open], main:not([hidden]), [role=status]');
  const parts = (await shown.all()).map((part) => part.ariaSnapshot({ timeout: 5000 }));
  return (await Promise.allSettled(parts)).map(({ value = '' }) => value.slice(0, 4000)).join('\n');
}

/** The workbench's page for one test, which fails if the page reports an error. */
export async function workbench(context, { home = scratch(), ...options } = {}) {
  if (!browserPath && !findElectron()) context.skip('neither Chromium nor Electron is installed');
  const link = process.env.SNOUT_TEST_LAG ? new SlowLink() : undefined;
  const { page, pid, errors, close } = await openWorkbench(home, { link, ...options });
  onTestFinished(async ({ task }) => {
    if (task.result.state === 'fail') console.error(await describePage(page));
    await close();
    expect(errors).toEqual([]);
  });
  return Object.assign(page, { hostPid: pid });
}

/** The page, and the link on which its requests can be held back. */
export async function slowWorkbench(context, options = {}) {
  if (findElectron()) context.skip("A test cannot hold back Electron's messages");
  const link = new SlowLink();
  return [await workbench(context, { link, ...options }), link];
}

/** Polls the text of what a locator finds: `await text(locator).toContain('…')`. */
export const text = (locator) =>
  expect.poll(async () => (await locator.allInnerTexts()).join('\n'));

/** Polls the name of the view that is shown. */
export const shownView = (page) =>
  expect.poll(() => page.getByRole('main').getAttribute('aria-label'));

export const goTo = (page, view) =>
  page.getByRole('navigation').getByRole('button', { name: view }).click();
export const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
export const showTab = (page, name) => page.getByRole('tab', { name }).click();

/** Answers the open prompt, and waits until the answer is taken. */
export async function answer(page, typed) {
  await page.getByRole('dialog').getByRole('textbox').fill(typed);
  await page.keyboard.press('Enter');
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}
