import type { MapChoice } from '../../../app/contract/registers.ts';
import type { ChipSession } from '../../../app/registers/session.ts';
import { csvHeader, csvLine } from '../../../app/sensors/csv.ts';
import { SensorSampler, type Sample } from '../../../app/sensors/sampler.ts';
import { foldersAbove } from '../../files/places.ts';
import { newFilePath, typedPath } from '../../files/typed-path.ts';
import { replaceFileSync } from '../../files/write.ts';
import { loadSensor, loadShippedSensor, shippedSensorNames } from '../../sensors/files.ts';

export const MAX_KEPT_SAMPLES = 200_000;

/** A sensor on the connected chip, with the newest of its samples. */
export class LiveSensor {
  private readonly samples: Sample[] = [];

  private constructor(
    readonly name: string,
    readonly sampler: SensorSampler,
  ) {}

  /** Without `file`, the sensor that comes with a shipped map, if it has one. */
  static open(session: ChipSession, map: MapChoice | null, file?: string): LiveSensor | undefined {
    const path = file && typedPath(file);
    const shipped = shippedSensorNames().find((name) => name === map?.source);
    const sensor = path
      ? loadSensor(path, foldersAbove(path))
      : shipped && loadShippedSensor(shipped);
    if (!sensor) return undefined;
    return new LiveSensor(sensor.description || sensor.part, new SensorSampler(sensor, session));
  }

  async sample(): Promise<Sample> {
    const sample = await this.sampler.sample();
    if (this.samples.push(sample) > MAX_KEPT_SAMPLES) this.samples.shift();
    return sample;
  }

  /** Gives the path that was written. */
  exportCsv(typed: string): string {
    const path = newFilePath(typed);
    const lines = this.samples.map((sample) => csvLine(sample, this.samples[0]!.time));
    replaceFileSync(path, csvHeader(this.sampler.series) + lines.join(''));
    return path;
  }
}
