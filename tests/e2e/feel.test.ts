import axe from 'axe-core';
import { expect, test } from 'vitest';
import { scratch } from '../support/run.ts';
import { findLayoutFaults } from './layout-faults.ts';
import { shownView, workbench } from './session.ts';
import { LEGS, VIEWS } from './tour.ts';

/**
 * Runs in the page. Only colours differ in the dark. Contrast is by far the dearest rule, so each
 * pairing of a text's colour with its backgrounds is measured once in the tour.
 */
async function findViolations() {
  const { axe } = window;
  const measured = (window.measuredColours ??= new Set());
  const scope = document.querySelector('dialog[open]') ?? document.body;
  const found = [];
  const run = async (context, runOnly) => {
    const options = { runOnly, resultTypes: ['violations'], selectors: false, preload: false };
    for (const { id, nodes } of (await axe.run(context, options)).violations)
      found.push(
        `${document.documentElement.dataset.theme}: ${id}: ${nodes[0].html.slice(0, 200)}`,
      );
  };
  const groundOf = (element) => {
    if (!element) return '';
    const { backgroundColor, opacity } = getComputedStyle(element);
    const own = backgroundColor === 'rgba(0, 0, 0, 0)' ? '' : backgroundColor;
    if (opacity !== '1') return own + opacity + groundOf(element.parentElement);
    return own.startsWith('rgb(') ? own : own + groundOf(element.parentElement);
  };
  const hasNewColours = (element) => {
    const colours = getComputedStyle(element).color + groundOf(element);
    return !measured.has(colours) && measured.add(colours);
  };
  const isText = (element) =>
    [...element.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.trim()) &&
    element.checkVisibility({ opacityProperty: true }) &&
    element.getBoundingClientRect().bottom < innerHeight;

  // axe would walk the hidden views too, at every run.
  const hidden = [...document.querySelectorAll('main[hidden]')].map((view) => [
    view,
    new Comment(),
  ]);
  for (const [view, mark] of hidden) view.replaceWith(mark);
  const texts = [...scope.querySelectorAll('*')].filter(isText);
  for (const theme of ['dark', 'light']) {
    document.documentElement.dataset.theme = theme;
    const unmeasured = texts.filter((text) => text.isConnected && hasNewColours(text));
    if (unmeasured.length > 0) await run(unmeasured, ['color-contrast']);
  }
  const isSerious = ({ id, impact, enabled, tags }) =>
    enabled &&
    ['serious', 'critical'].includes(impact) &&
    id !== 'color-contrast' &&
    !tags.includes('experimental');
  await run(
    scope,
    axe._audit.rules.filter(isSerious).map(({ id }) => id),
  );
  for (const [view, mark] of hidden) mark.replaceWith(view);
  return found;
}

/** The smallest window, less its title and menu; a small laptop; and the size that the tour walks in. */
const SIZES = [
  { width: 960, height: 540 },
  { width: 1024, height: 700 },
  { width: 1280, height: 720 },
];

async function findFaultsAtEverySize(page) {
  const found = [];
  for (const size of SIZES) {
    await page.setViewportSize(size);
    // Panes that measure themselves need a frame to learn their size, and one to use it.
    await page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
    for (const fault of await page.evaluate(findLayoutFaults))
      found.push(`${size.width} px: ${fault}`);
  }
  return found;
}

async function reachByKeyboard(page) {
  const shown = () => shownView(page);
  const rail = page.getByRole('navigation', { name: 'Views' }).getByRole('button');
  const focus = () =>
    page.evaluate(() => ({
      text: document.activeElement.textContent.trim(),
      outline: getComputedStyle(document.activeElement).outlineStyle,
    }));
  for (const [index, view] of VIEWS.entries()) {
    await page.keyboard.press(`Alt+${(index + 1) % 10}`);
    await shown().toBe(view);
    await page.keyboard.press('Tab');
    expect(await page.getByRole('main').locator(':focus-visible').count(), view).toBe(1);
  }
  for (const [index, view] of VIEWS.entries()) {
    await rail.nth(index + 1).focus();
    await page.keyboard.press('Shift+Tab');
    expect(await focus()).toEqual({ text: view, outline: 'solid' });
    await page.keyboard.press('Enter');
    await shown().toBe(view);
  }
}

test('every view, tab and dialog is accessible in light and dark, fits the smallest window, and is reached by keyboard', async (context) => {
  const page = await workbench(context);
  await page.evaluate(axe.source);
  const faults = [];
  for (const [leg, walk] of Object.entries(LEGS)) {
    const check = async (sight) => {
      // A pane that waits for its answer is faded on purpose.
      await page.locator('.late:visible').first().waitFor({ state: 'detached' });
      const found = [
        ...(await findFaultsAtEverySize(page)),
        ...(await page.evaluate(findViolations)),
      ];
      faults.push(...found.map((fault) => `${leg}, ${sight}: ${fault}`));
    };
    await walk(page, check, scratch());
  }
  expect(faults).toEqual([]);
  await reachByKeyboard(page);
}, 300_000);
