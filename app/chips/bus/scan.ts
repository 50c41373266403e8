import { SnoutError } from '../../base/error.ts';
import { Timer } from '../../base/timer.ts';
import { checkRange, timedOut } from './errors.ts';
import type { I2cBus, ProbeMethod, ProbeResult } from './i2c.ts';

/** The addresses outside these are reserved by I2C itself. */
export const FIRST_SCAN_ADDRESS = 0x08;
export const LAST_SCAN_ADDRESS = 0x77;
export const DEFAULT_PROBE_TIMEOUT_MS = 2000;
/** So many timeouts in a row mean that the bus is stuck, and not one chip. */
export const MAX_TIMEOUTS_IN_A_ROW = 3;

export interface ScanEntry {
  address: number;
  state: ProbeResult | 'skipped' | 'failed';
  /** Why it failed. */
  error: string | null;
}

export interface ScanOptions {
  first?: number;
  last?: number;
  skip?: readonly number[];
  /** For each probe. */
  timeoutMs?: number;
  onProgress?: (entry: ScanEntry, done: number, total: number) => void;
  /** Once it is aborted, the scan gives what it has found so far. */
  signal?: AbortSignal;
}

/** A write probe can corrupt or lock the EEPROMs found here; a read can hang chips elsewhere. */
function probeMethodFor({ capabilities }: I2cBus, address: number): ProbeMethod | undefined {
  const mayBeEeprom = (address >= 0x30 && address <= 0x37) || (address >= 0x50 && address <= 0x5f);
  const safestFirst: ProbeMethod[] = mayBeEeprom ? ['read'] : ['write', 'read'];
  return safestFirst.find((method) => capabilities.probes.includes(method));
}

/** Probes each address once, in order. */
export async function scanI2c(bus: I2cBus, options: ScanOptions = {}): Promise<ScanEntry[]> {
  const { first = FIRST_SCAN_ADDRESS, last = LAST_SCAN_ADDRESS, skip = [] } = options;
  checkRange('The first address of a scan', first, FIRST_SCAN_ADDRESS, LAST_SCAN_ADDRESS);
  checkRange('The last address of a scan', last, first, LAST_SCAN_ADDRESS);
  const entries: ScanEntry[] = [];
  let timeouts = 0;
  for (let address = first; address <= last && !options.signal?.aborted; address++) {
    const entry: ScanEntry = { address, state: 'skipped', error: null };
    try {
      const method = probeMethodFor(bus, address);
      if (method && !skip.includes(address)) {
        entry.state = await probeInTime(bus, address, method, options.timeoutMs);
        timeouts = 0;
      }
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      const isSlow = error.status === 'DEADLINE_EXCEEDED' || error.status === 'ABORTED';
      if (isSlow ? ++timeouts >= MAX_TIMEOUTS_IN_A_ROW : error.status !== 'UNKNOWN') throw error;
      entry.state = 'failed';
      entry.error = error.message;
    }
    entries.push(entry);
    options.onProgress?.(entry, entries.length, last - first + 1);
  }
  return entries;
}

function probeInTime(
  bus: I2cBus,
  address: number,
  method: ProbeMethod,
  timeoutMs = DEFAULT_PROBE_TIMEOUT_MS,
): Promise<ProbeResult> {
  const timer = new Timer();
  return new Promise<ProbeResult>((resolve, reject) => {
    timer.start(timeoutMs, () => reject(timedOut(bus.name)));
    bus.probe({ address }, method).then(resolve, reject);
  }).finally(() => timer.stop());
}
