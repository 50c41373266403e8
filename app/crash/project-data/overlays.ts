// An overlay is a project's message whose fields are written into one of Pigweed's.
import { DELIMITED } from '../../base/field-reader.ts';
import { wireTypeOfScalar } from '../formats/pigweed/message-decoder.ts';
import { LOG_ENTRY, SNAPSHOT, THREAD, type MessageSchema } from '../formats/pigweed/schema.ts';
import type { DeclaredField, MessageType } from './types.ts';
import { wireTypeOf } from './wire-fields.ts';

export type OverlayHost = 'snapshot' | 'thread' | 'log';

const FIRST_OPEN_NUMBER = 1032;

interface HostFacts {
  schema: MessageSchema;
  /** The numbers below 16 that are left to projects begin here. */
  firstShortNumber: number;
  word: RegExp;
}

const HOSTS: Record<OverlayHost, HostFacts> = {
  snapshot: { schema: SNAPSHOT, firstShortNumber: 8, word: /^(snapshot|crash)/ },
  thread: { schema: THREAD, firstShortNumber: Infinity, word: /^(thread|task)s?$/ },
  log: { schema: LOG_ENTRY, firstShortNumber: 13, word: /^logs?$/ },
};
const HOST_NAMES = Object.keys(HOSTS) as OverlayHost[];

export interface Overlay {
  message: MessageType;
  /** What it can be written into. */
  hosts: OverlayHost[];
  /** Its name or its use says what it is for, and not only its numbers. */
  isEvident: boolean;
}

export const hostOf = (schema: MessageSchema): OverlayHost | undefined =>
  HOST_NAMES.find((host) => HOSTS[host].schema === schema);

const isProjects = (host: OverlayHost, number: number): boolean =>
  number >= FIRST_OPEN_NUMBER || (number >= HOSTS[host].firstShortNumber && number < 16);

/** Whether the field is a restatement of Pigweed's of the same number. */
function restates(schema: MessageSchema, number: number, field: DeclaredField): boolean {
  const known = schema[number]?.[1];
  if (known === undefined) return false;
  if (typeof known === 'function')
    return (
      field.keyType !== null ||
      (field.type.kind !== 'scalar' && wireTypeOf(field.type) === DELIMITED) ||
      (number >= 16 && field.type.name === 'bytes')
    );
  return wireTypeOf(field.type) === wireTypeOfScalar(known);
}

/** Whether it declares a field for projects, itself or in a thread or log entry that it restates. */
function addsTo(host: OverlayHost, { fields }: MessageType): boolean {
  return [...fields].some(([number, { type }]) => {
    if (isProjects(host, number)) return true;
    const inner = innerHost(host, number);
    return (
      inner !== undefined &&
      inner !== 'snapshot' &&
      type.kind === 'message' &&
      canOverlay(inner, type, true)
    );
  });
}

function innerHost(host: OverlayHost, number: number): OverlayHost | undefined {
  const type = HOSTS[host].schema[number]?.[1];
  return typeof type === 'function' ? hostOf(type()) : undefined;
}

/** With `isLenient`, it may also use numbers that Pigweed keeps for later. */
function canOverlay(host: OverlayHost, message: MessageType, isLenient: boolean): boolean {
  const { schema } = HOSTS[host];
  const isFree = (number: number): boolean =>
    isProjects(host, number) || (isLenient && !schema[number]);
  const fields = [...message.fields];
  return (
    fields.every(([number, field]) => isFree(number) || restates(schema, number, field)) &&
    (addsTo(host, message) || fields.some(([number]) => number >= 16 && isFree(number)))
  );
}

/** The last word of the name that is recognised decides: a SnapshotThread is a thread. */
function hostsByName({ name }: MessageType): OverlayHost[] {
  const words = name
    .split('.')
    .at(-1)!
    .split(/_|(?<=[a-z\d])(?=[A-Z])|(?=[A-Z][a-z])/);
  return words
    .reverse()
    .flatMap((word) => HOST_NAMES.filter((host) => HOSTS[host].word.test(word.toLowerCase())));
}

function asOverlay(message: MessageType, isChosen: boolean): Overlay {
  // Pigweed's SnapshotThreadInfo and its like only repeat a part of the snapshot, whatever their names.
  const repeatsOnly = [...message.fields].every(([number, field]) =>
    restates(SNAPSHOT, number, field),
  );
  if (repeatsOnly && !addsTo('snapshot', message)) return { message, hosts: [], isEvident: false };
  const named = hostsByName(message).find((host) => canOverlay(host, message, true));
  if (named) return { message, hosts: [named], isEvident: true };
  const hosts = HOST_NAMES.filter((host) => canOverlay(host, message, false));
  return {
    message,
    hosts: isChosen && hosts.length === 0 ? ['snapshot'] : hosts,
    isEvident: false,
  };
}

/** The messages that can be overlays. Those named in `chosen` count whatever they declare. */
export function findOverlays(messages: MessageType[], chosen: string[] = []): Overlay[] {
  const overlays = messages
    .map((message) => asOverlay(message, chosen.includes(message.name)))
    .filter(({ hosts }) => hosts.length > 0);

  // How one overlay uses another message settles what that is: a thread, a log entry, or a mere value.
  const uses = new Map<string, OverlayHost | 'value'>();
  for (const { message, hosts } of overlays) {
    for (const [number, { type }] of message.fields) {
      if (type.kind !== 'message' || type === message) continue;
      const inner = hosts.includes('snapshot') ? innerHost('snapshot', number) : undefined;
      if (inner || !uses.has(type.name)) uses.set(type.name, inner ?? 'value');
    }
  }
  return overlays.flatMap((overlay) => {
    const { message, isEvident } = overlay;
    const use = uses.get(message.name);
    if (use === undefined) return overlay;
    if (use !== 'value') return { message, hosts: [use], isEvident: true };
    return isEvident || chosen.includes(message.name) ? overlay : [];
  });
}
