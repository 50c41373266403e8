// Sums of bytes by region, folder, file, section and symbol: lists for a terminal, a tree for the window.
import { hex } from '../../base/address.ts';
import { groupBy } from '../../base/group.ts';
import { plural } from '../../base/text.ts';
import type { ComparedItem } from './compare.ts';
import { PADDING, type SizeItem } from './usage.ts';

export const GROUPINGS = ['file', 'section', 'symbol'] as const;
export type SizeGrouping = (typeof GROUPINGS)[number];

const NO_FILE = '[no file]';
/** The rest of a node's children are gathered in one more, which can be opened in turn. */
export const MAX_CHILDREN = 500;
/** Folders deeper than this are joined into one name. */
export const MAX_FOLDER_DEPTH = 32;
/** Deeper nodes with a smaller share than this are left out, because they would be too small to see. */
const LEAST_SHARE = 1 / 2500;
const SHOWN_DEPTH = 8;

/** One file, section or symbol in one region. */
export interface SizeRow {
  region: string;
  name: string;
  size: number;
  /** The size in the build that it is compared with. */
  before: number;
  /** These are null unless all of the row's bytes agree. */
  section: string | null;
  file: string | null;
  address: string | null;
  content: SizeItem['content'] | null;
  aliases: string[];
}

export interface SizeNode extends SizeRow {
  /** Unique among its siblings. */
  id: string;
  /** `more` holds the children past the limit; `rest` stands for those too small to be sent. */
  kind: 'all' | 'region' | 'folder' | SizeGrouping | 'more' | 'rest';
  /** What most of its bytes are. */
  mostly: SizeItem['content'];
  /** Its area: its size, or in a comparison all the bytes that came or went. */
  weight: number;
  childCount: number;
  /** The heaviest first. */
  children: SizeNode[];
}

const fileLabel = ({ file, name }: SizeItem): string =>
  file ?? (name === PADDING ? PADDING : NO_FILE);

/** Keeps the entries that have every word somewhere in their names. */
export function search(entries: ComparedItem[], text: string): ComparedItem[] {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return entries;
  return entries.filter((entry) => {
    const all = [entry.name, fileLabel(entry), entry.section, ...entry.aliases]
      .join('\n')
      .toLowerCase();
    return words.every((word) => all.includes(word));
  });
}

/** The largest first; in a comparison only what changed, by how much it did. */
export function sizeRows(
  entries: ComparedItem[],
  by: SizeGrouping,
  isComparison: boolean,
): SizeRow[] {
  const nameOf = { file: fileLabel, section: sectionOf, symbol: ({ name }: SizeItem) => name }[by];
  const keyOf = (entry: ComparedItem): string =>
    `${entry.region}\n${by === 'symbol' ? symbolKey(entry) : nameOf(entry)}`;
  const change = ({ size, before }: SizeRow): number => Math.abs(size - before);
  return [...groupBy(entries, keyOf).values()]
    .map((group) => rowOf(nameOf(group[0]!), group, by === 'symbol'))
    .filter((row) => !isComparison || change(row) > 0)
    .sort((a, b) => change(b) - change(a) || byName(a, b));
}

export function sizeTree(entries: ComparedItem[], by: SizeGrouping): SizeNode {
  const level = (
    kind: SizeNode['kind'],
    group: ComparedItem[],
    nameOf: (entry: ComparedItem) => string,
    below: (group: ComparedItem[]) => SizeNode[],
  ): SizeNode[] =>
    [...groupBy(group, nameOf)].map(([name, part]) => branch(kind, name, part, below(part)));
  const inRegion = {
    file: (group: ComparedItem[]) => folders([...groupBy(group, fileLabel)].map(toPathed), 0, true),
    section: (group: ComparedItem[]) => level('section', group, sectionOf, leaves),
    symbol: leaves,
  }[by];
  return branch(
    'all',
    'All',
    entries,
    level('region', entries, ({ region }) => region, inRegion),
  );
}

export interface TreeView {
  /** From the top down to `node`. It stops short of a path that is no longer there. */
  trail: { id: string; name: string }[];
  node: SizeNode;
}

/** The node at `path` with all its children, and as much below them as could be seen. */
export function viewOf(root: SizeNode, path: string[]): TreeView {
  const trail = [root];
  for (const id of path) {
    const child = trail.at(-1)!.children.find((one) => one.id === id && one.childCount > 0);
    if (!child) break;
    trail.push(child);
  }
  const top = trail.at(-1)!;
  const isSeen = ({ kind, weight }: SizeNode): boolean =>
    kind !== 'more' && weight >= top.weight * LEAST_SHARE;
  const prune = (node: SizeNode, depth: number): SizeNode => {
    const seen = depth === 0 ? node.children : node.children.filter(isSeen);
    if (seen.length === 0 || depth === SHOWN_DEPTH || (depth > 0 && node.kind === 'more'))
      return { ...node, children: [] };
    const children = seen.map((child) => prune(child, depth + 1));
    const unseen = depth === 0 ? [] : node.children.filter((child) => !isSeen(child));
    return {
      ...node,
      children: unseen.length > 0 ? [...children, gather('rest', node, unseen)] : children,
    };
  };
  return { trail: trail.map(({ id, name }) => ({ id, name })), node: prune(top, 0) };
}

const sectionOf = ({ section }: SizeItem): string => section;
const symbolKey = ({ name, file }: SizeItem): string => `${name}\n${file ?? ''}`;
const byName = (a: SizeRow, b: SizeRow): number => (a.name < b.name ? -1 : Number(a.name > b.name));

function rowOf(name: string, group: ComparedItem[], isSymbol: boolean): SizeRow {
  const [first] = group;
  const agreed = <Key extends 'region' | 'section' | 'file' | 'content'>(
    key: Key,
  ): ComparedItem[Key] | null =>
    first && group.every((entry) => entry[key] === first[key]) ? first[key] : null;
  const present = isSymbol ? group.filter(({ size }) => size > 0) : [];
  const address = present.length === 1 ? present[0]!.address : null;
  return {
    region: agreed('region') ?? '',
    name,
    size: group.reduce((sum, { size }) => sum + size, 0),
    before: group.reduce((sum, { before }) => sum + before, 0),
    section: agreed('section'),
    file: agreed('file'),
    address: address === null ? null : hex(address),
    content: agreed('content'),
    aliases: isSymbol ? first!.aliases : [],
  };
}

function commonest(entries: ComparedItem[]): SizeItem['content'] {
  const sizes = new Map<SizeItem['content'], number>();
  for (const { content, size, before } of entries)
    sizes.set(content, (sizes.get(content) ?? 0) + size + before);
  return [...sizes].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 'padding';
}

const total = (nodes: SizeNode[], key: 'size' | 'before' | 'weight'): number =>
  nodes.reduce((sum, node) => sum + node[key], 0);

/** Combines several nodes into one. */
function gather(kind: 'more' | 'rest', parent: SizeRow, nodes: SizeNode[]): SizeNode {
  const childCount = nodes.reduce(
    (sum, node) => sum + (node.kind === 'more' ? node.childCount : 1),
    0,
  );
  return {
    ...parent,
    id: kind,
    kind,
    name: `[${plural(childCount, 'smaller one')}]`,
    mostly: nodes[0]!.mostly,
    size: total(nodes, 'size'),
    before: total(nodes, 'before'),
    weight: total(nodes, 'weight'),
    childCount: kind === 'more' ? childCount : 0,
    children: kind === 'more' ? nodes : [],
  };
}

function leaves(entries: ComparedItem[]): SizeNode[] {
  return [...groupBy(entries, symbolKey)].map(([id, group]) => {
    const row = rowOf(group[0]!.name, group, true);
    const weight = Math.abs(row.size - row.before);
    return {
      ...row,
      id,
      kind: 'symbol',
      mostly: commonest(group),
      weight,
      childCount: 0,
      children: [],
    };
  });
}

function branch(
  kind: SizeNode['kind'],
  name: string,
  group: ComparedItem[],
  all: SizeNode[],
): SizeNode {
  const children = all.filter(({ weight }) => weight > 0);
  if (kind !== 'all') children.sort((a, b) => b.weight - a.weight || byName(a, b));

  const row = { ...rowOf(name, group, false), mostly: commonest(group) };
  const [weight, childCount] = [total(children, 'weight'), children.length];
  const lastPage = Math.floor((childCount - 2) / MAX_CHILDREN) * MAX_CHILDREN;
  for (let start = lastPage; start > 0; start -= MAX_CHILDREN) {
    const smaller = children.splice(start);
    children.push(gather('more', row, smaller));
  }
  return { ...row, id: `${kind} ${name}`, kind, weight, childCount, children };
}

interface Pathed {
  parts: string[];
  entries: ComparedItem[];
}

function toPathed([path, entries]: [string, ComparedItem[]]): Pathed {
  // The root stays with the first name, so that it is no folder of its own.
  const parts = path.split(/(?<!^)\//);
  if (parts.length > MAX_FOLDER_DEPTH) parts.push(parts.splice(MAX_FOLDER_DEPTH - 1).join('/'));
  return { parts, entries };
}

/** A folder with one child is joined to that child. A top folder that holds every file is left out. */
function folders(files: Pathed[], depth: number, isTop = false): SizeNode[] {
  const inFolders = files.filter(({ parts }) => parts.length > depth + 1);
  const here = files
    .filter(({ parts }) => parts.length === depth + 1)
    .map(({ parts, entries }) => branch('file', parts[depth]!, entries, leaves(entries)));
  const groups = [...groupBy(inFolders, ({ parts }) => parts[depth]!)];
  if (isTop && groups.length === 1) {
    const deeper = inFolders.every(({ parts }) => parts.length > depth + 2);
    const inner = folders(inFolders, depth + 1, deeper);
    if (!inner.some(({ id }) => here.some((other) => other.id === id))) return [...here, ...inner];
  }
  const below = groups.map(([name, group]) => {
    const children = folders(group, depth + 1);
    const [only] = children;
    if (children.length > 1)
      return branch(
        'folder',
        name,
        group.flatMap(({ entries }) => entries),
        children,
      );
    return { ...only!, name: `${name}/${only!.name}`, id: `${only!.kind} ${name}/${only!.name}` };
  });
  return [...here, ...below];
}
