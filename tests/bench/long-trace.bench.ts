import { MAX_TRACE_EVENTS } from '../../app/crash/trace/read-trace.ts';
import { temporaryFolder } from '../support/paths.ts';
import { thermostatTrace, writeThermostat } from '../support/project-data.ts';
import { browserPath, openWorkbench } from '../support/workbench.ts';
import { report } from './measure.ts';

export default async function () {
  if (!browserPath) return console.log('  skipped: Chromium is not installed');
  const folder = temporaryFolder();
  // A round has more than ten events, so the trace is cut at the limit.
  const files = writeThermostat(folder.path, thermostatTrace(MAX_TRACE_EVENTS / 10));
  const { page, close } = await openWorkbench(folder.path, { files: Object.values(files) });
  try {
    const tab = page.getByRole('tab', { name: 'Trace', exact: true });
    await tab.waitFor();
    await page.evaluate(`window.pauses = [0];
      new PerformanceObserver((list) => pauses.push(...list.getEntries().map((task) => task.duration)))
        .observe({ type: 'longtask' })`);
    const start = performance.now();
    await tab.click();
    await page.getByRole('application').waitFor({ timeout: 60_000 });
    const seconds = (performance.now() - start) / 1000;
    await page.waitForTimeout(500);
    report(
      'the longest pause of the page while the longest trace loads',
      await page.evaluate('Math.max(...pauses)'),
      {
        unit: ' ms',
        atMost: 500,
        detail: `shown after ${seconds.toFixed(1)} s`,
      },
    );
  } finally {
    await close();
    folder.remove();
  }
}
