import { z } from 'zod';
import { checkWhole } from '../../base/yaml/check.ts';
import type { YamlPath, YamlDocument } from '../../base/yaml/document.ts';

export interface SensorDefinition {
  name: string;
  description: string;
  /** Of a unit. */
  symbol?: string;
  /** The id of a channel's unit. In the earliest format, an attribute has one too. */
  units?: string;
  /** `file:line`, or null for a standard definition that Snout supplied. */
  place: string | null;
}

export const KINDS = ['units', 'channels', 'attributes', 'triggers'] as const;
export type DefinitionKind = (typeof KINDS)[number];
export type SensorDefinitions = Record<DefinitionKind, Map<string, SensorDefinition>>;

export interface DefinitionEntry {
  kind: DefinitionKind;
  id: string;
  definition: SensorDefinition;
}

export function noDefinitions(): SensorDefinitions {
  return { units: new Map(), channels: new Map(), attributes: new Map(), triggers: new Map() };
}

const STANDARD: Record<
  DefinitionKind,
  Record<string, Pick<SensorDefinition, 'symbol' | 'units'>>
> = {
  units: {
    acceleration: { symbol: 'm/s^2' },
    rotational_velocity: { symbol: 'rad/s' },
    magnetic_field: { symbol: 'Gs' },
    temperature: { symbol: 'C' },
    frequency: { symbol: 'Hz' },
    time_cycles: { symbol: 'cycles' },
  },
  channels: {
    acceleration: { units: 'acceleration' },
    rotational_velocity: { units: 'rotational_velocity' },
    magnetic_field: { units: 'magnetic_field' },
    die_temperature: { units: 'temperature' },
    ambient_temperature: { units: 'temperature' },
  },
  attributes: { sample_rate: {}, range: {}, batch_duration: {} },
  triggers: { data_ready: {} },
};

/** Which of Pigweed's standard files a path names, wherever Pigweed is checked out. */
export function standardKind(path: string): DefinitionKind | undefined {
  const name = /(?:^|[/\\])pw_sensor[/\\](\w+)\.yaml$/.exec(path)?.[1];
  return KINDS.find((kind) => kind === name);
}

export function standardDefinitions(kind: DefinitionKind): DefinitionEntry[] {
  return Object.entries(STANDARD[kind]).map(([id, rest]) => ({
    kind,
    id,
    definition: { name: id.replaceAll('_', ' '), description: '', ...rest, place: null },
  }));
}

export const identifier = z
  .string()
  .regex(/^[a-zA-Z_]\w*$/, 'must be letters, digits and underscores, with no digit first');

export const TEXTS = { name: z.string().optional(), description: z.string().optional() };
const texts = z.strictObject(TEXTS);
const unit = z.strictObject({ ...TEXTS, symbol: z.string() });

const definitionFile = z.strictObject({
  units: z.record(identifier, unit).default({}),
  channels: z
    .record(
      identifier,
      z.strictObject({
        ...TEXTS,
        units: z.union([identifier, unit], 'must be the id of a unit'),
        'sub-channels': z.record(identifier, texts.nullable()).optional(),
      }),
    )
    .default({}),
  attributes: z
    .record(identifier, z.strictObject({ ...TEXTS, units: unit.optional() }))
    .default({}),
  triggers: z.record(identifier, texts).default({}),
});

type Texts = z.infer<typeof texts>;
type Unit = z.infer<typeof unit>;

export interface DefinitionFile {
  defined: DefinitionEntry[];
  /** The earliest format defines a unit wherever it is used, so these may repeat. */
  inlineUnits: DefinitionEntry[];
}

export function readDefinitions(document: YamlDocument): DefinitionFile {
  const file = checkWhole(document, definitionFile);
  const defined: DefinitionEntry[] = [];
  const inlineUnits: DefinitionEntry[] = [];
  const define = (
    kind: DefinitionKind,
    id: string,
    given: Texts & Partial<Unit>,
    at: YamlPath,
  ): DefinitionEntry => {
    const { symbol, name = symbol ?? id, description = '' } = given;
    const place = `${document.file}:${document.lineOf(at)}`;
    const definition = { name, description, ...(symbol === undefined ? {} : { symbol }), place };
    return { kind, id, definition };
  };
  const add = (
    kind: DefinitionKind,
    id: string,
    given: Texts,
    at: YamlPath,
    units?: string | Unit,
  ): void => {
    const one = define(kind, id, given, at);
    defined.push(one);
    if (typeof units === 'string') one.definition.units = units;
    else if (units) {
      const unitId = (units.name ?? units.symbol).replace(/\W+/g, '_').replace(/^\d/, '_$&');
      one.definition.units = /[a-z]/i.test(unitId) ? unitId : String(at[1]);
      inlineUnits.push(define('units', one.definition.units, units, at));
    }
  };

  for (const kind of KINDS) {
    for (const [id, given] of Object.entries<Texts & { units?: string | Unit }>(file[kind]))
      add(kind, id, given, [kind, id], given.units);
  }
  for (const [parent, channel] of Object.entries(file.channels)) {
    for (const [id, given] of Object.entries(channel['sub-channels'] ?? {})) {
      const at = ['channels', parent, 'sub-channels', id];
      add('channels', `${parent}_${id}`, given ?? {}, at, channel.units);
    }
  }
  return { defined, inlineUnits };
}

/** Descriptions count only between two files, since the supplied definitions have none. */
export function isSameDefinition(a: SensorDefinition, b: SensorDefinition): boolean {
  const isDescribedAlike = a.description === b.description || !a.place || !b.place;
  return a.name === b.name && a.symbol === b.symbol && a.units === b.units && isDescribedAlike;
}

export function placeOf(definition: SensorDefinition): string {
  return definition.place ?? "Pigweed's standard definitions";
}
