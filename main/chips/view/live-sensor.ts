import { plural } from '../../../app/base/text.ts';
import type { MapChoice, SensorRecording } from '../../../app/chips/view/model.ts';
import type { ChipSession } from '../../../app/chips/session/session.ts';
import { SensorSampler, type Sample } from '../../../app/chips/sensors/sampler.ts';
import { loadChosenSensor, loadShippedSensor, shippedSensorNames } from '../sensors/files.ts';
import type { RegisterRecords } from '../registers/records.ts';

export const MAX_KEPT_SAMPLES = 200_000;

/** A sensor on the connected chip, with the newest of its samples. */
export class LiveSensor {
  private readonly samples: SensorRecording['samples'] = [];

  private constructor(
    readonly name: string,
    readonly sampler: SensorSampler,
  ) {}

  /** Without `file`, the sensor that comes with a shipped map, if it has one. */
  static open(session: ChipSession, map: MapChoice | null, file?: string): LiveSensor | undefined {
    const shipped = shippedSensorNames().find((name) => name === map?.source);
    const sensor = file ? loadChosenSensor(file) : shipped && loadShippedSensor(shipped);
    if (!sensor) return undefined;
    return new LiveSensor(sensor.description || sensor.part, new SensorSampler(sensor, session));
  }

  async sample(): Promise<Sample> {
    const sample = await this.sampler.sample();
    const { time, values, rounded } = sample;
    if (this.samples.push({ time, values, rounded }) > MAX_KEPT_SAMPLES) this.samples.shift();
    return sample;
  }

  get recording(): SensorRecording {
    return { name: this.name, channels: this.sampler.series, samples: this.samples };
  }

  /** Saves its samples in the store, if it has any. Call this when the sensor is closed. */
  save(records: () => RegisterRecords, mapName: string): void {
    if (this.samples.length === 0) return;
    const name = `${this.name}, ${plural(this.samples.length, 'sample')}`;
    records().save('samples', mapName, name, JSON.stringify(this.recording));
  }
}
