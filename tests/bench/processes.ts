import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';

/** Every process that this one started: the host and its browser. */
async function processes() {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
  const all = stdout.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  const under = (parent) =>
    all.flatMap(([pid, ppid, rss]) => (ppid === parent ? [{ pid, rss }, ...under(pid)] : []));
  return under(process.pid);
}

export const megabytesInUse = async () =>
  (await processes()).reduce((sum, { rss }) => sum + (rss * 1024) / 1e6, 0);

/** Unlike wall time, it says little about what else the machine is doing. 0 except on Linux. */
export async function cpuSeconds() {
  const stats = (await processes()).map(({ pid }) =>
    readFile(`/proc/${pid}/stat`, 'utf8').catch(() => ''),
  );
  const ticks = (await Promise.all(stats)).flatMap((stat) =>
    stat.split(') ').at(-1).split(' ').slice(11, 13),
  );
  return ticks.reduce((sum, count) => sum + count / 100, 0);
}
