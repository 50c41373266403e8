import { spawnSync } from 'node:child_process';
import { chromium } from 'playwright';
import { cli, temporaryFolder } from '../support/paths.ts';
import { browserPath, startServe } from '../support/workbench.ts';
import { report } from './measure.ts';

const ROUNDS = 5;
/** A new window of Chromium keeps two cores busy for about a second, with no page in it. */
const WINDOW_START_MS = 1500;

/** Runs in the page before its own code, and notes the first frame after `selector` is there. */
function noteWhenShown(selector) {
  window.shownAt = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if (!document.querySelector(selector)) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
    });
    observer.observe(document, { childList: true, subtree: true });
  });
}

/** From the start of the navigation, with a new server, whose store is not open yet, and no cache. */
async function timeOpening(browser, hasSamples, selector, restMs) {
  const home = temporaryFolder();
  const env = { ...process.env, SNOUT_HOME: home.path };
  if (hasSamples) spawnSync(process.execPath, [cli, 'import', '--samples'], { env });
  const page = await browser.newPage();
  await page.waitForTimeout(restMs);
  const server = await startServe(home.path);
  try {
    await page.addInitScript(`(${noteWhenShown})(${JSON.stringify(selector)})`);
    await page.goto(server.url);
    await page.locator(selector).first().waitFor();
    return await page.evaluate('window.shownAt');
  } finally {
    await page.close();
    await server.stop();
    home.remove();
  }
}

export default async function () {
  if (!browserPath) return console.log('  skipped: Chromium is not installed');
  const browser = await chromium.launch({ executablePath: browserPath, args: ['--disable-gpu'] });
  const cases = [
    ['an empty store, until it offers the samples', false, 'main .button.primary'],
    ['the samples, until a backtrace is shown', true, '[aria-label="Frames"] [role="option"]'],
  ];
  try {
    for (const [name, hasSamples, selector] of cases) {
      const sortedTimes = async (restMs) => {
        const times = [];
        while (times.length < ROUNDS)
          times.push(await timeOpening(browser, hasSamples, selector, restMs));
        return times.map(Math.round).sort((a, b) => a - b);
      };
      const times = await sortedTimes(WINDOW_START_MS);
      report(`the first view of ${name}`, times[ROUNDS >> 1], {
        unit: ' ms',
        atMost: 1000,
        detail: `median of ${times.join(', ')}`,
      });
      console.log(
        `         while Chromium's window is still starting: ${(await sortedTimes(0))[ROUNDS >> 1]} ms`,
      );
    }
  } finally {
    await browser.close();
  }
}
