import { dirname } from 'node:path';
import { SnoutError } from '../../../../../app/base/error.ts';
import { alignColumns, neutralise, plural, toSafeJson } from '../../../../../app/base/text.ts';
import { describeProblems } from '../../../../../app/chips/registers/read-map.ts';
import { bindSensor, boundMap, isBound } from '../../../../../app/chips/sensors/binding.ts';
import { KINDS } from '../../../../../app/chips/sensors/definitions.ts';
import { sensorHeader } from '../../../../../app/chips/sensors/header.ts';
import { resolvedSensors } from '../../../../../app/chips/sensors/resolved.ts';
import { combineSensors, type Sensor } from '../../../../../app/chips/sensors/sensor.ts';
import { makeFolder } from '../../../../base/folders.ts';
import { replaceFileSync } from '../../../../base/write.ts';
import { loadMap } from '../../../../chips/registers/load-map.ts';
import {
  loadSensor,
  loadShippedSensor,
  mapSourceOf,
  shippedSensorNames,
  shippedSensorsFor,
} from '../../../../chips/sensors/files.ts';
import { fileOf } from '../../options.ts';
import { print, printJson, printLines, warn } from '../../output.ts';
import type { SensorOptions } from './declare.ts';

function deliver(text: string, options: SensorOptions): void {
  const output = fileOf(options.output);
  if (output === undefined) return print(text);
  makeFolder(dirname(output));
  replaceFileSync(output, text);
}

export function list(mapName: string | undefined, options: SensorOptions): void {
  const names = mapName === undefined ? shippedSensorNames() : shippedSensorsFor(mapName);
  const rows = names.map((name) => {
    const sensor = loadShippedSensor(name);
    return { name, id: sensor.id, map: boundMap(sensor), description: sensor.description };
  });
  if (options.json) printJson(rows);
  else printLines(alignColumns(rows.map(({ name, id, description }) => [name, id, description])));
}

async function checkSensor(source: string, options: SensorOptions): Promise<Sensor> {
  const sensor = loadSensor(source, options.includePath);
  if (sensor.form !== 'current') {
    const lack = sensor.buses.length === 0 ? ', with no "supported-buses"' : '';
    const message = `This is an older form of description${lack}, which today's Pigweed refuses.`;
    const error = sensor.document.errorOf([{ line: 1, message }]);
    if (options.strict) throw error;
    warn(error.message);
  }
  if (isBound(sensor)) {
    const mapSource = mapSourceOf(sensor);
    const map = await loadMap(mapSource);
    describeProblems(map, mapSource).forEach(warn);
    bindSensor(sensor, map);
  }
  return sensor;
}

function summary(sensor: Sensor): string[] {
  const { channels, attributes, triggers, definitions } = sensor;
  const own = [
    plural(channels.size, 'channel'),
    plural(attributes.length, 'attribute'),
    plural(triggers.length, 'trigger'),
  ];
  const defined = KINDS.map((kind) => plural(definitions[kind].size, kind.slice(0, -1)));
  return [
    `${sensor.id} has ${own.join(', ')}`,
    `  Defined: ${defined.join(', ')}`,
    ...(isBound(sensor) ? [`  Bound to: ${boundMap(sensor)}`] : []),
  ];
}

export async function check(sources: string[], options: SensorOptions): Promise<void> {
  const sensors: Sensor[] = [];
  for (const source of sources) {
    try {
      sensors.push(await checkSensor(source, options));
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      error.message.split('\n').forEach(warn);
      process.exitCode = 2;
    }
  }
  if (sensors.length < sources.length) return;
  const resolved = resolvedSensors(sensors);
  const lines = options.json ? [toSafeJson(resolved, 2)] : sensors.flatMap(summary).map(neutralise);
  deliver(`${lines.join('\n')}\n`, options);
}

export function header(sources: string[], options: SensorOptions): void {
  const sensors = sources.map((source) => loadSensor(source, options.includePath));
  deliver(sensorHeader(combineSensors(sensors), options.package || undefined), options);
}
