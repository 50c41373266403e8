import { isatty } from 'node:tty';
import { formatChip } from '../../../../../app/chips/bus/i2c.ts';
import {
  DEFAULT_PROBE_TIMEOUT_MS,
  scanI2c,
  type ScanEntry,
} from '../../../../../app/chips/bus/scan.ts';
import { onInterrupt } from '../../connection.ts';
import { CLEAR_LINE, printJson, printLines, warn } from '../../output.ts';
import { withI2c } from '../../with-bus.ts';
import type { ScanCommandOptions } from './declare.ts';

const CELLS = { absent: '--', owned: 'UU', failed: '??', skipped: '  ' };

/** In the layout of i2cdetect. */
function grid(entries: ScanEntry[]): string[] {
  const states = new Map(entries.map(({ address, state }) => [address, state]));
  const digits = [...'0123456789abcdef'];
  const cell = (address: string): string => {
    const state = states.get(parseInt(address, 16)) ?? 'skipped';
    return state === 'present' ? address : CELLS[state];
  };
  const row = (high: string): string =>
    `${high}0: ${digits.map((low) => cell(high + low)).join(' ')}`.trimEnd();
  return [`     ${digits.join('  ')}`, ...digits.slice(0, 8).map(row)];
}

function showProgress(_: ScanEntry, done: number, total: number): void {
  process.stderr.write(`${CLEAR_LINE}${done} of ${total} addresses`);
}

export async function scan(options: ScanCommandOptions): Promise<void> {
  const { first, last, skip, timeout } = options;
  const cancel = new AbortController();
  const onProgress = isatty(2) ? showProgress : undefined;
  // This is longer than the bus's own timeout, whose error message is more specific.
  const timeoutMs = (timeout ?? 0) * 1000 + DEFAULT_PROBE_TIMEOUT_MS;
  const entries = await withI2c(options, (bus) => {
    onInterrupt(() => cancel.abort());
    return scanI2c(bus, { first, last, skip, timeoutMs, onProgress, signal: cancel.signal });
  }).finally(() => onProgress && process.stderr.write(CLEAR_LINE));
  if (options.json) printJson(entries.map((entry) => ({ ...entry, address: formatChip(entry) })));
  else printLines(grid(entries));
  const failed = entries.filter(({ state }) => state === 'failed');
  for (const entry of failed) warn(`${formatChip(entry)}: ${entry.error}`);
  if (cancel.signal.aborted) warn('The scan was interrupted.');
  if (failed.length > 0 || cancel.signal.aborted) process.exitCode = 1;
}
