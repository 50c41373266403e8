import { plural } from '../../base/text.ts';
import type { DataNode } from './types.ts';

/** A list of up to this many plain values is shown on one line. */
const MAX_INLINE_ITEMS = 16;

const scalarText = ({ type, value }: DataNode): string =>
  type === 'string' ? JSON.stringify(value) : String(value);

export const isInline = ({ kind, children = [] }: DataNode): boolean =>
  kind === 'list' &&
  children.length <= MAX_INLINE_ITEMS &&
  children.every((item) => item.kind === 'value' && !item.note && String(item.value).length < 24);

/** What stands beside a node's name. */
export function valueText(node: DataNode): string {
  const { kind, children = [], readings = {} } = node;
  if (kind === 'value') return scalarText(node);
  if (isInline(node)) return `[${children.map(scalarText).join(', ')}]`;
  if (kind === 'message') return children.length === 0 ? '{}' : '';
  if (kind === 'list') return plural(children.length, 'item');
  if (kind === 'map') return plural(children.length, 'entry', 'entries');
  const guesses = Object.entries(readings).map(
    ([type, text]) => `${type} ${type === 'string' ? JSON.stringify(text) : text}`,
  );
  return [
    ...guesses,
    ...(node.type === 'varint' && guesses.length > 0 ? [] : [`hex ${node.value}`]),
  ].join(' · ');
}

export function nodeLines(nodes: DataNode[], indent = ''): string[] {
  return nodes.flatMap((node) => {
    const { name, kind, type, note, children = [] } = node;
    const label = kind === 'raw' ? `${name} (raw ${type})` : name;
    const line = `${indent}${label}: ${valueText(node)}`.trimEnd() + (note ? `  # ${note}` : '');
    return [line, ...(isInline(node) ? [] : nodeLines(children, `${indent}  `))];
  });
}

/** The declared fields as plain JSON, for scripts. Raw ones are left to the nodes. */
export function plainValues(nodes: DataNode[]): Record<string, unknown> {
  const declared = (list: DataNode[] = []): DataNode[] => list.filter(({ kind }) => kind !== 'raw');
  const plain = ({ kind, value, children = [] }: DataNode): unknown =>
    kind === 'value'
      ? value
      : kind === 'list'
        ? declared(children).map(plain)
        : plainValues(children);
  return Object.fromEntries(declared(nodes).map((node) => [node.name, plain(node)]));
}
