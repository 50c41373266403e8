import { encodeUtf8 } from '../../app/base/bytes.ts';
import { readSensor } from '../../app/sensors/sensor.ts';

export const STANDARD_DEPS = `deps: [${['attributes', 'channels', 'triggers', 'units'].map((name) => `pw_sensor/${name}.yaml`)}]`;

/** Reads `text` as sensor.yaml, among the given other files. */
export function sensorOf(text, files = {}) {
  return readSensor(encodeUtf8(text), 'sensor.yaml', (file) =>
    Object.hasOwn(files, file) ? { file, bytes: encodeUtf8(files[file]) } : undefined,
  );
}
