import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../../app/base/error.ts';
import { quoteWord } from '../../../app/workspace/ide/shell.ts';
import { LAUNCHER_VARIABLE, reportIn, type DesktopReport } from '../../base/desktop-report.ts';
import { PACKAGE_ROOT } from '../../base/places.ts';

/** The app has a shorter deadline of its own. This one is for an Electron that never runs the app. */
const SILENCE_MS = 90_000;
/** Chromium's helpers can hold stderr open after Electron has ended. */
const DRAIN_MS = 1000;
/** An Electron that crashes this soon after its window came, as when the GPU fails, did not really start. */
const SETTLING_MS = 10_000;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const SANDBOX_ERROR = /SUID sandbox helper binary|No usable sandbox/;

function sandboxRemedy(binary: string): string {
  const helper = quoteWord(join(dirname(binary), 'chrome-sandbox'), 'posix');
  return [
    "Electron's sandbox cannot start, because this system restricts user namespaces (Ubuntu 24.04 does).",
    'For the desktop window, run this once:',
    `  sudo chown root:root ${helper} && sudo chmod 4755 ${helper}`,
  ].join('\n');
}

/** Gives why Electron could not show the workbench, or undefined once the user has closed it. */
export async function launchElectron(
  binary: string,
  files: string[],
  home: string,
  silenceMs = SILENCE_MS,
): Promise<string | undefined> {
  const env = {
    ...process.env,
    SNOUT_HOME: home,
    SNOUT_NODE: process.execPath,
    [LAUNCHER_VARIABLE]: '1',
    ELECTRON_RUN_AS_NODE: undefined,
  };
  let child;
  try {
    child = spawn(binary, [PACKAGE_ROOT, ...files], { stdio: ['ignore', 'inherit', 'pipe'], env });
    await once(child, 'spawn');
  } catch (error) {
    return `Electron did not start: ${messageOf(error)}.`;
  }

  let report: DesktopReport | undefined;
  let reportedAt = Infinity;
  let remedy: string | undefined;
  let wasStopped = false;
  const lines = createInterface(child.stderr).on('line', (line) => {
    const news = reportIn(line);
    if (news) return void ([report, reportedAt] = [news, Date.now()]);
    if (SANDBOX_ERROR.test(line)) remedy = sandboxRemedy(binary);
    process.stderr.write(`${line}\n`);
  });
  const drained = once(lines, 'close');
  const deadline = setTimeout(() => {
    if (report) return;
    report = { failure: `Electron showed no window within ${silenceMs / 1000} s.` };
    child.kill('SIGKILL');
  }, silenceMs);
  const stop = (signal: NodeJS.Signals): void => {
    wasStopped = true;
    // A terminal sends Ctrl+C to Electron too, and a second signal would cut its clean-up short.
    if (signal !== 'SIGINT' || !process.stdin.isTTY) child.kill(signal);
  };
  for (const signal of STOP_SIGNALS) process.once(signal, stop);

  const [status, signal] = (await once(child, 'exit')) as [number | null, string | null];
  clearTimeout(deadline);
  await Promise.race([drained, sleep(DRAIN_MS, undefined, { ref: false })]);
  child.stderr.destroy();
  for (const one of STOP_SIGNALS) process.off(one, stop);

  if (wasStopped) return undefined;
  if (report?.failure) return report.failure;
  // A second launch hands its files to the first, and exits with success and no report.
  if (status === 0 || Date.now() - reportedAt > SETTLING_MS) return undefined;
  return remedy ?? `Electron did not start: it ended with ${signal ?? `status ${status}`}.`;
}
