import { join } from 'node:path';
import { encodeUtf8 } from '../../app/base/bytes.ts';
import { ChipSession } from '../../app/chips/registers/session.ts';
import { simulate } from '../../app/chips/registers/simulated-chip.ts';
import { readYamlMap } from '../../app/chips/registers/yaml/read-map.ts';
import { readSensor } from '../../app/chips/sensors/sensor.ts';
import { readBytes, root } from './paths.ts';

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
  const made = simulate(typeof map === 'string' ? shippedMap(map) : map, { bus });
  return { session: await ChipSession.open(made.bus, made.map), simulated: made.simulated };
}
