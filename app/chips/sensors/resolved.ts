import { KINDS } from './definitions.ts';
import { combineSensors, type Sensor } from './sensor.ts';

function sensorEntry(sensor: Sensor): Record<string, unknown> {
  const { org, part, description, form, buses, channels, attributes, triggers, extras } = sensor;
  return {
    compatible: { org, part },
    description,
    form,
    supportedBuses: buses,
    channels: Object.fromEntries(channels),
    attributes,
    triggers,
    extras,
  };
}

/** The sensors and all their definitions, by id, as plain JSON. */
export function resolvedSensors(sensors: Sensor[]): Record<string, unknown> {
  const all = combineSensors(sensors);
  const definitions = KINDS.map((kind): [string, unknown] => [
    kind,
    Object.fromEntries(
      [...all[kind]].map(([id, { name, description, symbol, units }]) => [
        id,
        { name, description, symbol, units },
      ]),
    ),
  ]);
  return {
    sensors: Object.fromEntries(sensors.map((sensor) => [sensor.id, sensorEntry(sensor)])),
    ...Object.fromEntries(definitions),
  };
}
