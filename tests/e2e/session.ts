import { expect, onTestFinished } from 'vitest';
import { findElectron } from '../../main/files/electron-binary.ts';
import { scratch } from '../support/run.ts';
import { browserPath, openWorkbench } from '../support/workbench.ts';

/** The workbench's page for one test, which fails if the page reports an error. */
export async function workbench(context, { home = scratch(), ...options } = {}) {
  if (!browserPath && !findElectron()) context.skip('neither Chromium nor Electron is installed');
  const { page, pid, errors, close } = await openWorkbench(home, options);
  onTestFinished(async () => {
    await close();
    expect(errors).toEqual([]);
  });
  return Object.assign(page, { hostPid: pid });
}

/** Polls the text of what a locator finds: `await text(locator).toContain('…')`. */
export const text = (locator) =>
  expect.poll(async () => (await locator.allInnerTexts()).join('\n'));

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
