import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '../support/paths.ts';

export const missed = [];

// Extra certificates slow every start of Node alike, which would flatter a ratio.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined };

/** Runs a command, given as an array, and gives its wall time in milliseconds. */
export function timeOnce([program, ...args]) {
  const start = performance.now();
  const result = spawnSync(program, args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  if (result.status !== 0) throw new Error(`${program} failed: ${result.error ?? result.stderr}`);
  return performance.now() - start;
}

/** The median wall time of each command. They take turns, so that other load hits all alike. */
export function timeInTurns(commands, rounds) {
  commands.forEach(timeOnce);
  const times = Array.from({ length: rounds }, () => commands.map(timeOnce));
  return commands.map((_, i) => times.map((row) => row[i]).sort((a, b) => a - b)[rounds >> 1]);
}

/** Runs a Node script once, and gives its wall time, its processor time and its peak resident memory. */
export function measureNode(args) {
  const folder = temporaryFolder();
  const [hook, peak, cpu] = ['hook.cjs', 'peak', 'cpu'].map((name) => join(folder.path, name));
  // On Linux, maxRSS starts at what the parent held when it forked.
  writeFileSync(
    hook,
    `const fs = require('fs');
     const ownPeak = () => /VmHWM:\\s*(\\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1];
     process.on('exit', () => fs.writeFileSync(${JSON.stringify(cpu)}, String(process.cpuUsage().user + process.cpuUsage().system)));
     process.on('exit', () => fs.writeFileSync(${JSON.stringify(peak)}, process.platform === 'linux' ? ownPeak() : String(process.resourceUsage().maxRSS)));`,
  );
  const milliseconds = timeOnce([process.execPath, '-r', hook, ...args]);
  const megabytes = (Number(readFileSync(peak, 'utf8')) * 1024) / 1e6;
  const cpuMilliseconds = Number(readFileSync(cpu, 'utf8')) / 1000;
  folder.remove();
  return { milliseconds, cpuMilliseconds, megabytes };
}

/** Prints a figure beside its target, which is `atMost` or `atLeast`. */
export function report(
  name,
  value,
  { unit = '', atMost = Infinity, atLeast = -Infinity, detail = '' },
) {
  const met = value <= atMost && value >= atLeast;
  if (!met) missed.push(name);
  const target = atMost < Infinity ? `at most ${atMost}` : `at least ${atLeast}`;
  const shown = value.toFixed(value < 100 ? 2 : 0);
  console.log(`  ${met ? 'met   ' : 'MISSED'} ${name}: ${shown}${unit} (${target}) ${detail}`);
}
