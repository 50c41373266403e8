import { PLOT_SAMPLES, type Recording } from '../../../app/chips/view/model.ts';
import { csvHeader, csvLine } from '../../../app/chips/sensors/csv.ts';
import type { RegisterRecords } from '../registers/records.ts';

export const readRecording = (records: RegisterRecords, id: number): Recording =>
  JSON.parse(records.text(id, 'samples')) as Recording;

/** With no more samples than a plot shows. */
export function forPlot(recording: Recording): Recording {
  return { ...recording, samples: recording.samples.slice(-PLOT_SAMPLES) };
}

export function csvOf({ channels, samples }: Recording): string {
  return csvHeader(channels) + samples.map((one) => csvLine(one, samples[0]!.time)).join('');
}
