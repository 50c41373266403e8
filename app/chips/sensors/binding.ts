import { z } from 'zod';
import { SnoutError } from '../../base/error.ts';
import type { RegisterMap } from '../registers/model.ts';
import { RegisterIndex } from '../registers/register-index.ts';
import { checkWhole } from '../../base/yaml/check.ts';
import type { YamlPath } from '../../base/yaml/document.ts';
import { wholeNumber } from '../../base/yaml/scalars.ts';
import {
  findPart,
  Quantity,
  sourceSchema,
  type QuantityPart,
  type QuantitySource,
} from './quantity.ts';
import type { Sensor, SensorAttribute } from './sensor.ts';

/** The binding is under `extras`, which Pigweed's tools ignore, so the file stays valid for them. */
const BINDING = ['extras', 'snout'];

const bindingSchema = z.strictObject({
  map: z.string(),
  expect: z.record(z.string(), z.union([wholeNumber, z.array(wholeNumber)])).default({}),
  channels: z.record(z.string(), z.union([sourceSchema, z.array(sourceSchema)])).default({}),
  attributes: z.record(z.string(), sourceSchema).default({}),
});

/** A channel's instance or an attribute, as plain JSON. */
export interface Series {
  /** `die_temperature`, `acceleration[0]` or `acceleration.range`. */
  id: string;
  name: string;
  /** For showing: `°C`, `m/s^2`. */
  unit: string;
}

export interface BoundQuantity {
  series: Series;
  quantity: Quantity;
}

export interface SensorBinding {
  channels: BoundQuantity[];
  attributes: BoundQuantity[];
  /** Fields whose raw value must be one of these, for the readings to be right. */
  expected: { part: QuantityPart; values: bigint[] }[];
}

export function isBound(sensor: Sensor): boolean {
  return 'snout' in sensor.extras;
}

function readBinding(sensor: Sensor): z.infer<typeof bindingSchema> {
  const { document } = sensor;
  if (isBound(sensor)) return checkWhole(document, bindingSchema, BINDING);
  const message = 'This sensor is bound to no registers. Add "snout" under "extras".';
  throw document.errorOf([document.problemAt(['extras'], message)]);
}

/** The map that the sensor names: a shipped one, or a path from the sensor's folder. */
export function boundMap(sensor: Sensor): string {
  return readBinding(sensor).map;
}

function attributeId({ attribute, channel, trigger }: SensorAttribute): string {
  const owner = channel ?? trigger;
  return owner === null ? attribute : `${owner}.${attribute}`;
}

function refuse(message: string): never {
  throw new SnoutError('INVALID_ARGUMENT', message);
}

/** Resolves a sensor's binding against a map. Throws one error that lists every problem. */
export function bindSensor(sensor: Sensor, map: RegisterMap): SensorBinding {
  const { document, definitions } = sensor;
  const given = readBinding(sensor);
  const index = new RegisterIndex(map);
  const problems: { line: number; message: string }[] = [];
  const attempt = <T>(at: YamlPath, work: () => T): T[] => {
    try {
      return [work()];
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      problems.push(document.problemAt([...BINDING, ...at], error.message));
      return [];
    }
  };
  const bind = (id: string, name: string, units: string, source: QuantitySource): BoundQuantity => {
    const symbol = definitions.units.get(units)?.symbol ?? '';
    const unit = units === 'temperature' && symbol === 'C' ? '°C' : symbol;
    return { series: { id, name, unit }, quantity: new Quantity(index, source, symbol) };
  };

  const channels = Object.entries(given.channels).flatMap(([id, listed]) =>
    attempt(['channels', id], () => {
      const sources = [listed].flat();
      const instances = sensor.channels.get(id) ?? refuse(`The sensor has no channel "${id}".`);
      if (sources.length !== instances.length)
        refuse(
          `"${id}" needs a field for each instance: ${instances.length}, not ${sources.length}.`,
        );
      return instances.flatMap(({ name, units }, i) => {
        const isTwin = instances.some((other, j) => j !== i && other.name === name);
        const instanceId = instances.length > 1 ? `${id}[${i}]` : id;
        return attempt(['channels', id, i], () =>
          bind(instanceId, isTwin ? `${name} ${i}` : name, units, sources[i]!),
        );
      });
    }).flat(),
  );

  const attributes = Object.entries(given.attributes).flatMap(([id, source]) =>
    attempt(['attributes', id], () => {
      const exact = sensor.attributes.find((one) => attributeId(one) === id);
      const found = exact ? [exact] : sensor.attributes.filter((one) => one.attribute === id);
      const known = sensor.attributes.map(attributeId).join(', ') || 'none';
      if (found.length !== 1) refuse(`"${id}" is not one of the sensor's attributes: ${known}.`);
      const { attribute, channel, trigger, units } = found[0]!;
      const names = [
        definitions.channels.get(channel ?? ''),
        definitions.triggers.get(trigger ?? ''),
        definitions.attributes.get(attribute),
      ].flatMap((definition) => definition?.name ?? []);
      return bind(attributeId(found[0]!), names.join(' '), units, source);
    }),
  );

  const expected = Object.entries(given.expect).flatMap(([name, values]) =>
    attempt(['expect', name], () => ({ part: findPart(index, name), values: [values].flat() })),
  );
  if (problems.length > 0) throw document.errorOf(problems);
  return { channels, attributes, expected };
}
