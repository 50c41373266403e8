import { z } from 'zod';
import { SnoutError } from '../../base/error.ts';
import { checkWhole } from '../../base/yaml/check.ts';
import { YamlDocument, type YamlPath } from '../../base/yaml/document.ts';
import type { YamlProblem } from '../../base/yaml/parse.ts';
import {
  identifier,
  isSameDefinition,
  KINDS,
  noDefinitions,
  placeOf,
  readDefinitions,
  standardDefinitions,
  standardKind,
  TEXTS,
  type DefinitionEntry,
  type SensorDefinition,
  type SensorDefinitions,
  type DefinitionKind,
} from './definitions.ts';

export const MAX_DEPS = 256;

export interface ChannelInstance {
  name: string;
  description: string;
  units: string;
}

export interface SensorAttribute {
  attribute: string;
  units: string;
  channel: string | null;
  trigger: string | null;
  representation: 'signed' | 'unsigned' | 'float' | null;
}

/** A pw_sensor description, resolved against its definitions. */
export interface Sensor {
  id: string;
  org: string | null;
  part: string;
  description: string;
  /** The version of the file's format. Today's Pigweed accepts only `current`. */
  form: 'current' | 'middle' | 'earliest';
  buses: string[];
  channels: Map<string, ChannelInstance[]>;
  attributes: SensorAttribute[];
  triggers: string[];
  extras: Record<string, unknown>;
  definitions: SensorDefinitions;
  document: YamlDocument;
}

/** Finds a file that `deps` names. */
export type FindDep = (path: string) => { file: string; bytes: Uint8Array } | undefined;

const instances = z.array(z.strictObject(TEXTS));
const sensorFile = z.strictObject({
  compatible: z.strictObject({
    part: z.string().regex(/\S/, 'must name the part'),
    org: z.string().optional(),
  }),
  'supported-buses': z
    .array(z.string().regex(/\S/, 'must name a bus'))
    .min(1, 'must list at least one bus')
    .optional(),
  deps: z.array(z.string()).max(MAX_DEPS, `must list at most ${MAX_DEPS} files`).default([]),
  channels: z
    .record(
      identifier,
      z.union(
        [instances, z.strictObject({ indicies: instances.optional() })],
        'must be a list of instances, or [] for one',
      ),
    )
    .refine((channels) => Object.keys(channels).length > 0, 'must name a channel, or be left out')
    .optional(),
  attributes: z
    .union(
      [
        z.array(
          z.strictObject({
            attribute: identifier,
            units: identifier,
            channel: identifier.optional(),
            trigger: identifier.optional(),
            representation: z.enum(['signed', 'unsigned', 'float']).optional(),
          }),
        ),
        z.record(identifier, z.strictObject(TEXTS)),
      ],
      'must be a list',
    )
    .default([]),
  triggers: z.array(identifier).default([]),
  description: z.string().default(''),
  extras: z.record(z.string(), z.unknown()).default({}),
});

type SensorFile = z.infer<typeof sensorFile>;

class SensorReader {
  readonly problems: YamlProblem[] = [];
  readonly definitions = noDefinitions();
  hasInlineUnits = false;

  constructor(private readonly document: YamlDocument) {}

  /** @param isEarliest That format has no file of units, so the standard units are added. */
  loadDeps(deps: string[], find: FindDep, isEarliest: boolean): void {
    const implied: DefinitionEntry[] = [];
    deps.forEach((path, i) => {
      const kind = standardKind(path);
      const found = find(path) ?? (kind && find(`pw_sensor/${kind}.yaml`));
      if (found) {
        const file = readDefinitions(new YamlDocument(found.bytes, found.file, 'typed'));
        for (const one of file.defined) this.define(one, ['deps', i]);
        implied.push(...file.inlineUnits);
      } else if (kind) for (const one of standardDefinitions(kind)) this.define(one, ['deps', i]);
      else
        this.report(
          ['deps', i],
          `${path} is neither in the working folder nor in an include folder. Add its folder with -I.`,
        );
    });
    this.hasInlineUnits = implied.length > 0;
    const { units, channels } = this.definitions;
    for (const one of implied) {
      const { name, symbol } = units.get(one.id) ?? {};
      if (name !== one.definition.name || symbol !== one.definition.symbol)
        this.define(one, ['deps']);
    }
    if (this.problems.length > 0) return;
    for (const [id, channel] of channels) {
      if (units.has(channel.units!)) continue;
      const standard = standardDefinitions('units').find((unit) => unit.id === channel.units);
      if (isEarliest && standard) this.define(standard, ['deps']);
      else
        this.report(
          ['deps'],
          `The channel "${id}" (${placeOf(channel)}) is in the unit "${channel.units}", which no file in "deps" defines.${standard ? ' Add pw_sensor/units.yaml.' : ''}`,
        );
    }
  }

  buses(given: string[]): string[] {
    const buses = new Set<string>();
    given.forEach((text, i) => {
      const bus = text.toLowerCase().replace(/[\s-]+/g, '_');
      if (buses.has(bus)) this.report(['supported-buses', i], `The bus "${bus}" is listed twice.`);
      buses.add(bus);
    });
    return [...buses];
  }

  channels(given: SensorFile['channels'] = {}): Sensor['channels'] {
    const channels: Sensor['channels'] = new Map();
    for (const [id, value] of Object.entries(given)) {
      const channel = this.lookUp('channels', id, ['channels', id]);
      const listed = Array.isArray(value) ? value : (value.indicies ?? []);
      if (!channel) continue;
      const resolved = (listed.length > 0 ? listed : [{}]).map((one) => ({
        name: one.name ?? channel.name,
        description: one.description ?? channel.description,
        units: channel.units!,
      }));
      channels.set(id, resolved);
    }
    return channels;
  }

  attributes(given: SensorFile['attributes']): SensorAttribute[] {
    const wholePart = { channel: null, trigger: null, representation: null };
    if (!Array.isArray(given)) {
      return Object.keys(given).map((attribute) => {
        const units = this.lookUp('attributes', attribute, ['attributes', attribute])?.units;
        return { attribute, units: units ?? '', ...wholePart };
      });
    }
    return given.map((item, i) => {
      const { attribute, units, channel = null, trigger = null, representation = null } = item;
      this.lookUp('attributes', attribute, ['attributes', i, 'attribute']);
      this.lookUp('units', units, ['attributes', i, 'units']);
      if (channel) this.lookUp('channels', channel, ['attributes', i, 'channel']);
      if (trigger) this.lookUp('triggers', trigger, ['attributes', i, 'trigger']);
      if (channel && trigger)
        this.report(['attributes', i], 'An attribute has a "channel" or a "trigger", not both.');
      return { attribute, units, channel, trigger, representation };
    });
  }

  lookUp(kind: DefinitionKind, id: string, at: YamlPath): SensorDefinition | undefined {
    const definition = this.definitions[kind].get(id);
    if (!definition) this.report(at, `No file in "deps" defines the ${kind.slice(0, -1)} "${id}".`);
    return definition;
  }

  private define({ kind, id, definition }: DefinitionEntry, at: YamlPath): void {
    const earlier = this.definitions[kind].get(id);
    if (!earlier) this.definitions[kind].set(id, definition);
    else if (earlier.place === definition.place)
      this.report(at, 'This file is listed twice, so its ids are defined twice.');
    else
      this.report(
        at,
        `The ${kind.slice(0, -1)} "${id}" is defined twice: in ${placeOf(earlier)} and in ${placeOf(definition)}.`,
      );
  }

  private report(at: YamlPath, message: string): void {
    this.problems.push(this.document.problemAt(at, message));
  }
}

/** Throws one error that lists every problem. Pigweed's standard definitions need not be found. */
export function readSensor(bytes: Uint8Array, file: string, find: FindDep): Sensor {
  const document = new YamlDocument(bytes, file, 'typed');
  const given = checkWhole(document, sensorFile);
  const isEarliest = [given.attributes, ...Object.values(given.channels ?? {})].some(
    (value) => !Array.isArray(value),
  );
  const reader = new SensorReader(document);
  reader.loadDeps(given.deps, find, isEarliest);
  if (reader.problems.length > 0) throw document.errorOf(reader.problems);

  const buses = reader.buses(given['supported-buses'] ?? []);
  const channels = reader.channels(given.channels);
  const attributes = reader.attributes(given.attributes);
  given.triggers.forEach((id, i) => reader.lookUp('triggers', id, ['triggers', i]));
  if (reader.problems.length > 0) throw document.errorOf(reader.problems);

  const isMiddle = buses.length === 0 || attributes.some((one) => one.representation);
  const org = given.compatible.org?.trim().toLowerCase() || null;
  const part = given.compatible.part.toLowerCase();
  return {
    id: org ? `${org},${part}` : part,
    org,
    part,
    description: given.description,
    form: isEarliest || reader.hasInlineUnits ? 'earliest' : isMiddle ? 'middle' : 'current',
    buses,
    channels,
    attributes,
    triggers: given.triggers,
    extras: given.extras,
    definitions: reader.definitions,
    document,
  };
}

/** The definitions of several sensors together. Their ids must differ, and shared ones agree. */
export function combineSensors(sensors: Sensor[]): SensorDefinitions {
  const all = noDefinitions();
  const files = new Map<string, string>();
  for (const { id, document, definitions } of sensors) {
    if (files.has(id)) {
      const message = `The sensor "${id}" is already described by ${files.get(id)}.`;
      throw document.errorOf([document.problemAt(['compatible'], message)]);
    }
    files.set(id, document.file);
    for (const kind of KINDS) {
      for (const [name, definition] of definitions[kind]) {
        const earlier = all[kind].get(name) ?? definition;
        if (!isSameDefinition(earlier, definition))
          throw new SnoutError(
            'INVALID_ARGUMENT',
            `${placeOf(definition)}: The ${kind.slice(0, -1)} "${name}" differs from the one in ${placeOf(earlier)}.`,
          );
        all[kind].set(name, earlier);
      }
    }
  }
  return all;
}
