import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { readFileSync } from '../../base/guarded.ts';

/** How long a build has to clean up after being asked to end. */
export const GRACE_MS = 2000;
const POLL_MS = 50;

function send(group: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

function readStat(pid: string): string[] {
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'latin1');
    return text.slice(text.lastIndexOf(')') + 2).split(' ');
  } catch {
    return [];
  }
}

/** Ninja gives each command a group of its own. On Linux those can be found by their session. */
function groupsOf(leader: number): number[] {
  if (process.platform !== 'linux') return send(leader, 0) ? [leader] : [];
  const groups = readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map(readStat)
    .filter(([state, , , session]) => Number(session) === leader && state !== 'Z')
    .map(([, , group]) => Number(group));
  return [...new Set(groups)];
}

/** Ends a process that was spawned `detached`, and all that it started, at once. */
export function killGroup(leader: number): void {
  if (process.platform === 'win32')
    spawnSync('taskkill', ['/pid', String(leader), '/t', '/f'], { windowsHide: true });
  else for (const group of groupsOf(leader)) send(group, 'SIGKILL');
}

/** The same, but they are asked first, so that a build can remove its half-written files. */
export async function endGroup(leader: number): Promise<void> {
  if (process.platform !== 'win32') {
    for (const group of groupsOf(leader)) send(group, 'SIGTERM');
    const deadline = performance.now() + GRACE_MS;
    while (groupsOf(leader).length > 0 && performance.now() < deadline) await sleep(POLL_MS);
  }
  killGroup(leader);
}
