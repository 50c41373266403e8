import { SnoutError } from '../../../../../app/base/error.ts';
import { neutralise, toSafeJson } from '../../../../../app/base/text.ts';
import { Timer } from '../../../../../app/base/timer.ts';
import { describeProblems } from '../../../../../app/chips/registers/read-map.ts';
import type { ChipSession } from '../../../../../app/chips/session/session.ts';
import { bindSensor, type Series } from '../../../../../app/chips/sensors/binding.ts';
import { csvHeader, csvLine } from '../../../../../app/chips/sensors/csv.ts';
import { SensorSampler, type Sample } from '../../../../../app/chips/sensors/sampler.ts';
import { OutputFile } from '../../../../base/write.ts';
import { loadSensor, mapSourceOf } from '../../../../chips/sensors/files.ts';
import { onInterrupt } from '../../connection.ts';
import { fileOf } from '../../options.ts';
import { print, tell, warn } from '../../output.ts';
import { withChip } from '../../with-chip.ts';
import { openChip } from '../regs/input.ts';
import type { WatchOptions } from './declare.ts';

function parseSetting(text: string): [id: string, value: number] {
  const [, id, value] = /^([\w.]+)=(.*\S.*)$/.exec(text) ?? [];
  if (id !== undefined && Number.isFinite(Number(value))) return [id, Number(value)];
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `--set takes an attribute and a number, such as resolution=0.25, not "${text}".`,
  );
}

async function applySettings(
  settings: [string, number][],
  sampler: SensorSampler,
  session: ChipSession,
): Promise<void> {
  // All are planned first, so that a bad one stops them all.
  // Each is planned again, since two may share a register.
  for (const [id, value] of settings) await sampler.planAttribute(id, value);
  for (const [id, value] of settings) {
    const plan = await sampler.planAttribute(id, value);
    plan.warnings.forEach(warn);
    for (const { purpose, text } of plan.steps) tell(`${id}: ${purpose}: ${text}`);
    session.allowWrites = true;
    const { mismatches, readBackError } = await session.commit(plan.id);
    session.allowWrites = false;
    if (readBackError) warn(readBackError);
    if (mismatches.length > 0)
      throw new SnoutError('ABORTED', `${plan.register} did not keep the new value of ${id}.`);
  }
}

function lineOf(sample: Sample, series: Series[], start: number, options: WatchOptions): string {
  if (options.csv) return csvLine(sample, start);
  const time = new Date(sample.time).toISOString();
  const readings = series.map((one, i) => ({ ...one, value: sample.values[i] ?? null }));
  if (options.json) return `${toSafeJson({ time, readings })}\n`;
  const cells = readings.map(({ name, value, unit }, i) =>
    value === null ? `${name} unknown` : `${name} ${sample.rounded[i]} ${unit}`,
  );
  return `${neutralise([time, ...cells].join('  '))}\n`;
}

async function printSamples(
  sampler: SensorSampler,
  options: WatchOptions,
  write: (text: string) => void,
): Promise<void> {
  const { count = Infinity, interval } = options;
  const timer = new Timer();
  let isStopped = false;
  let wake = (): void => {};
  onInterrupt(() => {
    isStopped = true;
    timer.stop();
    wake();
  });

  let start: number | undefined;
  let notices: string[] = [];
  let due = performance.now();
  for (let taken = 0; taken < count && !isStopped; taken++) {
    const sample = await sampler.sample();
    sample.notices.filter((notice) => !notices.includes(notice)).forEach(warn);
    notices = sample.notices;
    if (start === undefined && sample.values.every((value) => value === null))
      throw new SnoutError('FAILED_PRECONDITION', 'None of the channels can be read.');
    if (start === undefined && options.csv) write(csvHeader(sampler.series));
    write(lineOf(sample, sampler.series, (start ??= sample.time), options));
    due = Math.max(due + interval * 1000, performance.now());
    if (taken + 1 < count && !isStopped)
      await new Promise<void>((done) => timer.start(due - performance.now(), (wake = done)));
  }
}

export async function watch(source: string, options: WatchOptions): Promise<void> {
  const settings = (options.set ?? []).map(parseSetting);
  const sensor = loadSensor(source, options.includePath);
  const mapSource = options.map ?? mapSourceOf(sensor);
  const chip = await openChip(mapSource, options);
  describeProblems(chip.map, mapSource).forEach(warn);
  // An error in the binding is reported before any bus is opened.
  bindSensor(sensor, chip.map);
  await withChip(chip, options, async (session) => {
    const sampler = new SensorSampler(sensor, session);
    await applySettings(settings, sampler, session);
    const output = fileOf(options.output);
    let file: OutputFile | undefined;
    try {
      // Opened at the first sample, so that an absent chip does not wipe an earlier recording.
      await printSamples(sampler, options, (text) =>
        output === undefined
          ? print(text)
          : (file ??= new OutputFile(output, 'at-once')).write(text),
      );
    } finally {
      file?.finish();
    }
  });
}
