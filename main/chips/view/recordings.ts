import { PLOT_SAMPLES, type SensorRecording } from '../../../app/chips/view/model.ts';
import { csvHeader, csvLine } from '../../../app/chips/sensors/csv.ts';
import type { RegisterRecords } from '../registers/records.ts';

export const readRecording = (records: RegisterRecords, id: number): SensorRecording =>
  JSON.parse(records.text(id, 'samples')) as SensorRecording;

/** With no more samples than a plot shows. */
export function forPlot(recording: SensorRecording): SensorRecording {
  return { ...recording, samples: recording.samples.slice(-PLOT_SAMPLES) };
}

export function csvOf({ channels, samples }: SensorRecording): string {
  return csvHeader(channels) + samples.map((one) => csvLine(one, samples[0]!.time)).join('');
}
