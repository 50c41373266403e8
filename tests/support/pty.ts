import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratch } from './run.ts';
import { until } from './wire.ts';

/**
 * A pseudo-terminal that outlives its closings, as a real port does. `peer` is its other end, in
 * socat's words, and `received` gives every byte that was written to the port.
 */
export async function lastingPty(peer) {
  const folder = scratch();
  const [path, dump] = [join(folder, 'tty'), join(folder, 'received')];
  // The peer comes first, so that it does not inherit the port.
  const socat = spawn('socat', ['-R', dump, peer, `pty,raw,echo=0,link=${path}`], {
    cwd: folder,
    stdio: 'ignore',
  });
  const ended = once(socat, 'exit');
  onTestFinished(() => (socat.kill(), ended));
  await until(() => existsSync(path) && existsSync(dump));
  return {
    path,
    received: () => readFileSync(dump, 'latin1'),
    stty: (...args) => execFileSync('stty', ['-F', path, ...args], { encoding: 'utf8' }),
  };
}

/** A Linux console: a shell behind a terminal, which acts on Ctrl-C and Ctrl-D. */
export const lineShell = () => lastingPty('EXEC:sh -i,pty,setsid,ctty,stderr');
