// What the simulated board pretends to run: a thermostat in a draughty room.
import protobuf from 'protobufjs/minimal.js';
import { encodeUtf8 } from '../../base/bytes.ts';
import {
  THREAD_STATES,
  type LogEntry,
  type Metric,
  type Thread,
} from '../../crash/formats/pigweed/schema.ts';
import type { TokenEntry } from '../../firmware/tokens/database.ts';
import { hashToken } from '../../firmware/tokens/hash.ts';

export const TICK_MS = 100;

const [DEBUG, INFO, WARN, ERROR] = [1, 2, 3, 4];
const METRIC_TOKEN_MASK = 0x0fffffff;
const METRIC_NAMES = [
  'uptime_ms',
  'sensor',
  'temperature_c',
  'radio',
  'sent',
  'retries',
  'heater_on',
] as const;

const MESSAGES = {
  boot: [INFO, 'main', 31, 'Simulated thermostat %s, boot %d'],
  recovered: [ERROR, 'main', 44, 'The last run crashed; its snapshot has %d bytes'],
  reading: [DEBUG, 'sensor', 47, 'temperature=%.2f humidity=%.1f'],
  control: [INFO, 'control', 62, 'setpoint=%.1f error=%.2f heater=%d%%'],
  setpoint: [INFO, 'display', 28, 'The schedule moves the setpoint to %.1f °C'],
  sent: [INFO, 'radio', 58, 'Sent report %d, rssi=%d dBm'],
  retry: [WARN, 'radio', 71, 'No acknowledgement for report %d; trying again'],
  battery: [INFO, 'power', 19, 'battery=%d mV'],
  erase: [ERROR, 'storage', 53, 'Sector %d failed to erase; using the next'],
} as const;

type MessageName = keyof typeof MESSAGES;

/** The other threads are blocked. */
const STATES: Partial<Record<string, (typeof THREAD_STATES)[number]>> = {
  radio: 'RUNNING',
  idle: 'READY',
};

/** The size of each stack, its use at boot, and the peak that it creeps towards. */
const STACKS = [
  ['sensor', 1024, 280, 610],
  ['control', 2048, 420, 760],
  ['radio', 1536, 900, 1440],
  ['storage', 4096, 380, 920],
  ['display', 1024, 440, 700],
  ['idle', 256, 88, 104],
] as const;

function formatOf(name: MessageName): string {
  const [, module, , text] = MESSAGES[name];
  return `■msg♦${text}■module♦${module}■file♦simulator/${module}.c`;
}

const metricToken = (name: (typeof METRIC_NAMES)[number]): number =>
  hashToken(name) & METRIC_TOKEN_MASK;

/** The token database of the simulated board's logs and metrics. */
export function simulatorTokens(): TokenEntry[] {
  const formats = (Object.keys(MESSAGES) as MessageName[]).map(formatOf);
  return [
    ...formats.map((text) => ({ domain: '', token: hashToken(text), text, removed: null })),
    ...METRIC_NAMES.map((text) => ({
      domain: 'metrics',
      token: metricToken(text),
      text,
      removed: null,
    })),
  ];
}

/** One run of the firmware, from a boot on. */
export class Thermostat {
  private ticks = 0;
  private temperature = 19.2;
  private setpoint = 21;
  private heater = 0;
  private sent = 0;
  private retries = 0;
  private readonly peaks: number[] = STACKS.map(([, , atBoot]) => atBoot);

  constructor(
    private readonly emit: (entry: LogEntry) => void,
    private readonly random: () => number,
  ) {}

  boot(count: number, snapshotBytes: number | undefined): void {
    this.log('boot', '1.4.0', count);
    if (snapshotBytes !== undefined) this.log('recovered', snapshotBytes);
  }

  tick(): void {
    const every = (ticks: number): boolean => this.ticks % ticks === 0;
    const noise = (size: number): number => (this.random() - 0.5) * size;
    this.ticks++;
    const draught = 0.012 + 0.006 * Math.sin(this.ticks / 37);
    this.temperature += this.heater * 0.0004 - draught;
    if (every(2))
      this.log('reading', this.temperature + noise(0.06), 88 - 2 * this.temperature + noise(0.8));
    if (every(10)) {
      const error = this.setpoint - this.temperature;
      this.heater = Math.round(Math.min(100, Math.max(0, 30 + 70 * error)));
      this.log('control', this.setpoint, error, this.heater);
      this.growStacks();
    }
    if (every(25)) {
      const rssi = Math.round(-66 + 9 * Math.sin(this.ticks / 90) + noise(8));
      if (rssi < -72) this.retries++;
      if (rssi < -72) this.log('retry', this.sent + 1);
      else this.log('sent', ++this.sent, rssi);
    }
    if (every(50))
      this.log('battery', Math.round(2700 + 600 * Math.exp(-this.ticks / 20_000) + noise(6)));
    if (every(300)) this.log('setpoint', (this.setpoint = this.setpoint === 21 ? 19.5 : 21));
    if (every(430)) this.log('erase', Math.floor(this.random() * 16));
  }

  threads(withStates = false): Thread[] {
    let start = 0x20001000;
    return STACKS.map(([name, size], index) => {
      const peak = this.peaks[index]!;
      start += size;
      return {
        name: encodeUtf8(name),
        state: withStates ? THREAD_STATES.indexOf(STATES[name] ?? 'BLOCKED') : undefined,
        stackStartPointer: start,
        stackEndPointer: start - size,
        stackPointer: start - 8 * Math.ceil((peak * (0.35 + 0.4 * this.random())) / 8),
        stackPointerEstPeak: start - peak,
      };
    });
  }

  metrics(): Metric[] {
    const path = (...names: (typeof METRIC_NAMES)[number][]): number[] => names.map(metricToken);
    return [
      { tokenPath: path('uptime_ms'), asUint64: BigInt(this.ticks * TICK_MS) },
      { tokenPath: path('heater_on'), asBool: this.heater > 0 },
      {
        tokenPath: path('sensor', 'temperature_c'),
        asFloat: Math.round(this.temperature * 100) / 100,
      },
      { tokenPath: path('radio', 'sent'), asInt: this.sent },
      { tokenPath: path('radio', 'retries'), asInt: this.retries },
    ];
  }

  private growStacks(): void {
    STACKS.forEach(([, , , highest], index) => {
      const room = highest - this.peaks[index]!;
      if (this.random() < 0.5)
        this.peaks[index]! += 4 * Math.floor((room * 0.3 * this.random()) / 4);
    });
  }

  private log(name: MessageName, ...values: (number | string)[]): void {
    const [level, module, line, text] = MESSAGES[name];
    const conversions = text.replaceAll('%%', '').match(/%[.\d]*[dfs]/g) ?? [];
    const writer = new protobuf.Writer().fixed32(hashToken(formatOf(name)));
    values.forEach((value, index) => {
      if (typeof value === 'string') writer.string(value);
      else if (conversions[index]!.endsWith('f')) writer.float(value);
      else writer.sint32(value);
    });
    const thread = STACKS.some(([known]) => known === module) ? module : 'control';
    this.emit({
      message: writer.finish(),
      lineLevel: line * 8 + level,
      timestamp: BigInt(this.ticks * TICK_MS),
      thread: encodeUtf8(thread),
    });
  }
}
