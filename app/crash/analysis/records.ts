// The parts of a report that are the snapshot's own records, decoded.
import { hex } from '../../base/address.ts';
import { toHex } from '../../base/bytes.ts';
import { shortestFloat } from '../../base/text.ts';
import { EPOCHS, type Metric, type Snapshot, type UnknownField } from '../snapshot/schema.ts';
import { splitFields } from '../../firmware/tokens/log-fields.ts';
import type { Core } from './core.ts';
import type { LogReport, MetricReport, TimestampReport, UnknownFieldReport } from './report.ts';

const LEVELS = [null, 'DEBUG', 'INFO', 'WARN', 'ERROR', 'CRITICAL', '6', 'FATAL'];
const METRIC_TOKEN_MASK = 0x0fffffff;
const EPOCH_MILLISECONDS: Partial<Record<string, number>> = {
  UTC_WALL_CLOCK: 0,
  GPS_WALL_CLOCK: Date.UTC(1980, 0, 6),
  TAI_WALL_CLOCK: Date.UTC(1958, 0, 1),
};

/** A number where that is exact, else its decimal digits. */
export const exactly = (value: bigint): number | string =>
  Number.isSafeInteger(Number(value)) ? Number(value) : String(value);

export function describeLogs(core: Core): LogReport[] {
  let clock = 0n;
  return (core.snapshot.logs ?? []).map((entry) => {
    const { timestamp, timeSinceLastEntry, lineLevel = 0 } = entry;
    clock = timestamp ?? clock + (timeSinceLastEntry ?? 0n);
    const text = core.text(entry.message);
    const fields = splitFields(text ?? '');
    return {
      ticks: (timestamp ?? timeSinceLastEntry) === undefined ? null : exactly(clock),
      level: LEVELS[lineLevel & 7] ?? null,
      module: core.text(entry.module) ?? (fields.module || null),
      thread: core.text(entry.thread),
      file: core.text(entry.file) ?? (fields.file || null),
      line: lineLevel >>> 3 || null,
      flags: entry.flags ?? 0,
      message: text === null ? null : fields.message,
      dropped: entry.dropped ?? 0,
    };
  });
}

export function describeTimestamps(core: Core): TimestampReport[] {
  return (core.snapshot.timestamps ?? []).map(({ timestamp = 0n, clockParameters: clock = {} }) => {
    const { tickPeriodSecondsNumerator: numerator, tickPeriodSecondsDenominator: denominator } =
      clock;
    const epoch = EPOCHS[clock.epochType ?? 0] ?? String(clock.epochType);
    const seconds = numerator && denominator ? (Number(timestamp) * numerator) / denominator : null;
    const date = new Date((EPOCH_MILLISECONDS[epoch] ?? NaN) + Math.round((seconds ?? NaN) * 1000));
    return {
      name: core.text(clock.name),
      epoch,
      ticks: exactly(timestamp),
      seconds,
      date: Number.isNaN(date.getTime()) ? null : date.toISOString(),
    };
  });
}

export function describeMetrics(core: Pick<Core, 'snapshot' | 'tokens' | 'text'>): MetricReport[] {
  const nameOf = (token: number): string => {
    const entries = [token, token & METRIC_TOKEN_MASK].flatMap((key) => core.tokens.lookup(key));
    return (
      (entries.find(({ domain }) => domain === 'metrics') ?? entries[0])?.text ??
      `$#${hex(token, 8).slice(2)}`
    );
  };
  return (core.snapshot.metrics ?? []).map((metric) => ({
    path: metric.tokenPath?.map(nameOf) ?? metric.stringPath ?? [],
    value: metricValue(core, metric),
  }));
}

function metricValue(core: Pick<Core, 'text'>, metric: Metric): MetricReport['value'] {
  const wide = metric.asUint64 ?? metric.asInt64;
  if (wide !== undefined) return exactly(wide);
  const real = metric.asFloat === undefined ? metric.asDouble : shortestFloat(metric.asFloat);
  if (real !== undefined) return Number.isFinite(real) ? real : String(real);
  return metric.asInt ?? metric.asInt32 ?? metric.asBool ?? core.text(metric.asToken);
}

export function describeTags({ tags = [] }: Snapshot): Record<string, string> {
  return Object.fromEntries(tags.map(({ key = '', value = '' }) => [key, value]));
}

export function describeUnknown(fields: UnknownField[] = []): UnknownFieldReport[] {
  return fields.map(({ number, bytes }) => ({ number, hex: toHex(bytes) }));
}

export function describeUuid({ metadata }: Snapshot): string | null {
  const bytes = metadata?.snapshotUuid;
  return bytes?.length ? toHex(bytes) : null;
}
