import { join } from 'node:path';
import { encodeUtf8 } from '../../app/base/bytes.ts';
import { readYamlMap } from '../../app/chips/registers/yaml/read-map.ts';
import { readSensor } from '../../app/chips/sensors/sensor.ts';
import { readBytes, root } from './paths.ts';
import { connect } from './registers.ts';

export const STANDARD_DEPS = `deps: [${['attributes', 'channels', 'triggers', 'units'].map((name) => `pw_sensor/${name}.yaml`)}]`;

/** Reads `text` as sensor.yaml, among the given other files. */
export function sensorOf(text, files = {}) {
  return readSensor(encodeUtf8(text), 'sensor.yaml', (file) =>
    Object.hasOwn(files, file) ? { file, bytes: encodeUtf8(files[file]) } : undefined,
  );
}

export function shippedMap(name) {
  return readYamlMap(readBytes(join(root, 'resources/maps', `${name}.yaml`)), name);
}

/** A session with a simulated chip, of a map or of a shipped map's name. */
export async function simulatedSession(map, bus = undefined) {
  const { session, chip } = await connect(typeof map === 'string' ? shippedMap(map) : map, { bus });
  return { session, simulated: chip };
}
