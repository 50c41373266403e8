import { plural } from '../../base/text.ts';
import { Detokenizer } from '../../firmware/tokens/detokenizer.ts';
import type { Core } from '../core/core.ts';
import { chooseFields } from './choose-fields.ts';
import { FieldDecoder, MAX_DATA_VALUES, withNote } from './field-decoder.ts';
import { findOverlays, hostOf, type OverlayHost } from './overlays.ts';
import type { UnknownFields } from './unknown-fields.ts';
import type { DataNode, MessageType, ProjectData } from './types.ts';

export interface Declarations {
  /** Of two with one name, the newer comes first. */
  messages: MessageType[];
  /** The full names of those that the user chose. */
  chosen: string[];
}

type Choices = Map<OverlayHost | undefined, Map<number, MessageType[]>>;

/** A message that serves the snapshot is not tried on its threads as well, nor theirs on logs. */
function chooseAll(
  unknown: UnknownFields[],
  { messages, chosen }: Declarations,
  detokenizer: Detokenizer,
): Choices {
  let overlays = findOverlays(messages, chosen);
  const choices: Choices = new Map();
  for (const host of ['snapshot', 'thread', 'log'] as const) {
    const fields = unknown
      .filter(({ schema }) => hostOf(schema) === host)
      .flatMap(({ fields, schema }) => fields.filter(({ number }) => !schema[number]));
    const suitable = overlays.filter(({ hosts }) => hosts.includes(host));
    const choice = chooseFields(fields, suitable, chosen, detokenizer);
    choices.set(host, choice);
    const taken = new Set(
      [...choice.values()].flatMap((best) => (best.length === 1 ? best[0]!.name : [])),
    );
    overlays = overlays.filter(({ message }) => !taken.has(message.name));
  }
  return choices;
}

function titlesFor(core: Core, unknown: UnknownFields[]): (place: UnknownFields) => string {
  const logs = unknown.some(({ schema }) => hostOf(schema) === 'log')
    ? core.captured.logs(core)
    : [];
  return (place) => {
    const host = hostOf(place.schema);
    const index = Number(/\d+/.exec(place.path)?.[0]);
    if (host === 'snapshot') return 'Snapshot';
    if (host === 'thread')
      return `Thread ${core.text(core.captured.threads[index]?.name) ?? index}`;
    const message = host === 'log' ? logs[index]?.message : null;
    return host === 'log' ? `Log entry ${index}${message ? `: ${message}` : ''}` : place.path;
  };
}

/** Decodes one core's unknown fields with the project's messages. What they do not declare is shown raw. */
export function describeProjectData(
  unknown: UnknownFields[],
  core: Core,
  declarations: Declarations,
): ProjectData {
  const detokenizer = new Detokenizer(core.tokens);
  const choices = chooseAll(unknown, declarations, detokenizer);
  const decoder = new FieldDecoder(detokenizer);
  const titleOf = titlesFor(core, unknown);

  const sections = unknown.map((place) => {
    const choice = choices.get(hostOf(place.schema));
    const explained = (node: DataNode): DataNode => {
      const known = place.schema[node.number ?? 0];
      if (known) return withNote(node, `This is Pigweed's ${known[0]}, with the wrong wire type.`);
      const rivals = choice?.get(node.number ?? 0) ?? [];
      const readings = rivals.map(
        ({ name, fields }) => `${name}.${fields.get(node.number!)!.name}`,
      );
      return rivals.length > 1 ? withNote(node, `It could be ${readings.join(' or ')}.`) : node;
    };
    const fields = decoder.fields(place.fields, (number) => {
      const best = choice?.get(number);
      return best?.length === 1 ? best[0]!.fields.get(number) : undefined;
    });
    const rests = place.unreadable.map((bytes) =>
      decoder.bytes(bytes, 'These bytes are no field.'),
    );
    return {
      path: place.path,
      title: titleOf(place),
      fields: [...fields.map(explained), ...rests],
    };
  });

  const all = [...choices.values()].flatMap((choice) => [...choice.values()]);
  const namesOf = (lists: MessageType[][]): string[] => [
    ...new Set(lists.flat().map(({ name }) => name)),
  ];
  const rivals = namesOf(all.filter((best) => best.length > 1));
  const problems = [
    rivals.length > 0 &&
      `${rivals.join(' and ')} fit equally well, so some fields stay raw until one is chosen.`,
    decoder.isExhausted &&
      `The fields pass the limit of ${plural(MAX_DATA_VALUES, 'value')}. The rest is shown in hex.`,
  ];
  return {
    sections,
    messages: namesOf(all.filter((best) => best.length === 1)),
    rivals,
    problems: problems.filter((problem) => problem !== false),
  };
}
