// Who else has a serial port open. On Linux and macOS several programs can, unless all of them lock
// it, and then each gets a part of the bytes. Only programs of the same user can be seen.
import { execFile } from 'node:child_process';
import { readlinkSync } from 'node:fs';
import { readFileSync } from '../../base/guarded.ts';
import { attempt, namesIn, resolvedPath } from '../../base/stat.ts';
import { macTwinOf } from './ports.ts';

const LSOF_MS = 3000;
const RECHECK_MS = 1000;

export interface PortHolder {
  pid: number;
  name: string;
}

const readText = (path: string): string => attempt(() => readFileSync(path, 'utf8')) ?? '';

function holdsOnLinux(pid: number, path: string): boolean {
  const files = namesIn(`/proc/${pid}/fd`).map((fd) => ({
    fd,
    target: attempt(() => readlinkSync(`/proc/${pid}/fd/${fd}`)),
  }));
  if (!files.some(({ target }) => target === path)) return false;
  // A program that made a pseudo-terminal, such as socat, is its other end and takes no bytes.
  const index = /^\/dev\/pts\/(\d+)$/.exec(path)?.[1];
  const isOtherEnd = ({ fd, target }: (typeof files)[number]): boolean =>
    target?.endsWith('/ptmx') === true &&
    (/^tty-index:\s*(\d+)/m.exec(readText(`/proc/${pid}/fdinfo/${fd}`))?.[1] ?? index) === index;
  return index === undefined || !files.some(isOtherEnd);
}

/** On Linux. `among` limits the search to these processes. */
export function holdersInProc(path: string, among?: number[]): PortHolder[] {
  const target = resolvedPath(path);
  return (among ?? namesIn('/proc').map(Number).filter(Number.isInteger))
    .filter((pid) => holdsOnLinux(pid, target))
    .map((pid) => ({ pid, name: readText(`/proc/${pid}/comm`).trim() }));
}

/** Reads the output of `lsof -F pc`. */
export function parseLsof(output: string): PortHolder[] {
  return [...output.matchAll(/^p(\d+)\nc(.*)$/gm)].map(([, pid, name]) => ({
    pid: Number(pid),
    name: name!,
  }));
}

function holdersByLsof(path: string, among?: number[]): Promise<PortHolder[]> {
  const only = among ? ['-a', '-p', among.join()] : [];
  const args = ['-w', '-F', 'pc', ...only, '--', ...new Set([path, macTwinOf(path)])];
  // It also exits with 1 when one of the two names is not open.
  return new Promise((resolve) =>
    execFile('/usr/sbin/lsof', args, { timeout: LSOF_MS }, (_, output) =>
      resolve(parseLsof(output)),
    ),
  );
}

async function othersHolding(path: string, among?: number[]): Promise<PortHolder[]> {
  const holders =
    process.platform === 'darwin' ? await holdersByLsof(path, among) : holdersInProc(path, among);
  return holders.filter(({ pid }) => pid !== process.pid);
}

export const nameHolders = (holders: PortHolder[]): string =>
  holders.map(({ name, pid }) => `${name} (process ${pid})`).join(' and ');

/**
 * Gives `onChange` a warning if other programs have the port open now, and null once they have all
 * closed it. It stops when `signal` is aborted.
 */
export async function watchHolders(
  path: string,
  onChange: (warning: string | null) => void,
  signal: AbortSignal,
): Promise<void> {
  const look = async (known?: number[]): Promise<void> => {
    const holders = await othersHolding(path, known);
    if (signal.aborted) return;
    if (holders.length > 0) {
      const pids = holders.map(({ pid }) => pid);
      setTimeout(() => void look(pids), RECHECK_MS).unref();
    }
    if (holders.length === (known?.length ?? 0)) return;
    onChange(
      holders.length === 0
        ? null
        : `${path}: The port is also open in ${nameHolders(holders)}. What another program reads is lost to Snout, so close it.`,
    );
  };
  await look();
}
