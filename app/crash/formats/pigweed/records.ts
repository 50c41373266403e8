// A snapshot's logs, clocks and metrics, decoded for a report.
import { hex } from '../../../base/address.ts';
import { toHex } from '../../../base/bytes.ts';
import { shortestFloat } from '../../../base/text.ts';
import { splitFields } from '../../../firmware/tokens/log-fields.ts';
import type { TextReader } from '../../model/crash.ts';
import {
  exactly,
  type LogReport,
  type MetricReport,
  type TimestampReport,
  type UnknownFieldReport,
} from '../../model/records.ts';
import { EPOCHS, type LogEntry, type Metric, type TimePoint, type UnknownField } from './schema.ts';

const LEVELS = [null, 'DEBUG', 'INFO', 'WARN', 'ERROR', 'CRITICAL', '6', 'FATAL'];
const METRIC_TOKEN_MASK = 0x0fffffff;
const EPOCH_MILLISECONDS: Partial<Record<string, number>> = {
  UTC_WALL_CLOCK: 0,
  GPS_WALL_CLOCK: Date.UTC(1980, 0, 6),
  TAI_WALL_CLOCK: Date.UTC(1958, 0, 1),
};

export function describeLogs(entries: LogEntry[], reader: TextReader): LogReport[] {
  let clock = 0n;
  return entries.map((entry) => {
    const { timestamp, timeSinceLastEntry, lineLevel = 0 } = entry;
    clock = timestamp ?? clock + (timeSinceLastEntry ?? 0n);
    const text = reader.text(entry.message);
    const fields = splitFields(text ?? '');
    return {
      ticks: (timestamp ?? timeSinceLastEntry) === undefined ? null : exactly(clock),
      level: LEVELS[lineLevel & 7] ?? null,
      module: reader.text(entry.module) ?? (fields.module || null),
      thread: reader.text(entry.thread),
      file: reader.text(entry.file) ?? (fields.file || null),
      line: lineLevel >>> 3 || null,
      flags: entry.flags ?? 0,
      message: text === null ? null : fields.message,
      dropped: entry.dropped ?? 0,
    };
  });
}

export function describeTimestamps(points: TimePoint[], reader: TextReader): TimestampReport[] {
  return points.map(({ timestamp = 0n, clockParameters: clock = {} }) => {
    const { tickPeriodSecondsNumerator: numerator, tickPeriodSecondsDenominator: denominator } =
      clock;
    const epoch = EPOCHS[clock.epochType ?? 0] ?? String(clock.epochType);
    const seconds = numerator && denominator ? (Number(timestamp) * numerator) / denominator : null;
    const date = new Date((EPOCH_MILLISECONDS[epoch] ?? NaN) + Math.round((seconds ?? NaN) * 1000));
    return {
      name: reader.text(clock.name),
      epoch,
      ticks: exactly(timestamp),
      seconds,
      date: Number.isNaN(date.getTime()) ? null : date.toISOString(),
    };
  });
}

export function describeMetrics(metrics: Metric[], reader: TextReader): MetricReport[] {
  const nameOf = (token: number): string => {
    const entries = [token, token & METRIC_TOKEN_MASK].flatMap((key) => reader.tokens.lookup(key));
    return (
      (entries.find(({ domain }) => domain === 'metrics') ?? entries[0])?.text ??
      `$#${hex(token, 8).slice(2)}`
    );
  };
  return metrics.map((metric) => ({
    path: metric.tokenPath?.map(nameOf) ?? metric.stringPath ?? [],
    value: metricValue(reader, metric),
  }));
}

function metricValue(reader: TextReader, metric: Metric): MetricReport['value'] {
  const wide = metric.asUint64 ?? metric.asInt64;
  if (wide !== undefined) return exactly(wide);
  const real = metric.asFloat === undefined ? metric.asDouble : shortestFloat(metric.asFloat);
  if (real !== undefined) return Number.isFinite(real) ? real : String(real);
  return metric.asInt ?? metric.asInt32 ?? metric.asBool ?? reader.text(metric.asToken);
}

export function describeUnknown(fields: UnknownField[] = []): UnknownFieldReport[] {
  return fields.map(({ number, bytes }) => ({ number, hex: toHex(bytes) }));
}
