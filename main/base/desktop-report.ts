// How the desktop app tells the `snout` command that launched it whether its window works: by a
// line on stderr, which is the only stream that Electron shares with its parent on every system.
import { writeSync } from 'node:fs';

/** This variable is set while a launcher is listening. */
export const LAUNCHER_VARIABLE = 'SNOUT_LAUNCHER';
const PREFIX = 'snout-desktop-report ';

export interface DesktopReport {
  /** Null once the window works. */
  failure: string | null;
}

/** Tells whether there was a launcher to hear it. */
export function sendReport(report: DesktopReport): boolean {
  if (!process.env[LAUNCHER_VARIABLE]) return false;
  try {
    writeSync(2, `${PREFIX}${JSON.stringify(report)}\n`);
    return true;
  } catch {
    return false;
  }
}

/** Chromium's processes write to the same stream, so a report need not begin its line. */
export function reportIn(line: string): DesktopReport | undefined {
  const start = line.indexOf(PREFIX);
  if (start < 0) return undefined;
  try {
    return JSON.parse(line.slice(start + PREFIX.length)) as DesktopReport;
  } catch {
    return undefined;
  }
}
