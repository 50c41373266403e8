// A heap's report in words, for the terminal, the window and the shared page.
import { alignColumns, plural } from '../../base/text.ts';
import type { BlockReport, HeapReport } from './report.ts';

export const heapTitle = ({ allocator }: HeapReport): string => `Heap (${allocator})`;

export function heapSummary(heap: HeapReport): string {
  const { size, start, usedBytes, freeBytes, unreadBytes, minimumEverFreeBytes } = heap;
  const whole = `${plural(size, 'byte')} at ${start}${heap.canGrow ? ' so far' : ''}`;
  if (usedBytes + freeBytes + unreadBytes === 0) return `${whole}.`;
  const parts = [
    `${plural(usedBytes, 'byte')} used in ${plural(heap.usedBlocks, 'block')}`,
    freeBytes === 0
      ? 'none free'
      : `${plural(freeBytes, 'byte')} free in ${plural(heap.freeBlocks, 'block')}`,
    ...(unreadBytes > 0 ? [`${plural(unreadBytes, 'byte')} unknown`] : []),
  ];
  const counted = unreadBytes > 0 ? heap.countedFreeBytes : null;
  return [
    `${whole}: ${parts.join(', ')}.`,
    freeBytes > 0 &&
      `The largest free block ${unreadBytes > 0 ? 'found ' : ''}has ${plural(heap.largestFreeBlock, 'byte')}.`,
    counted !== null && `The allocator counts ${plural(counted, 'byte')} free.`,
    minimumEverFreeBytes !== null &&
      `The least ever free was ${plural(minimumEverFreeBytes, 'byte')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export const heapRemarks = ({ findings, notes }: HeapReport): string[] => [
  ...findings.map(({ text }) => text),
  ...notes,
];

export const stateText = ({ state, suspect }: BlockReport): string =>
  `${state.replace('-', ' ')}${suspect ? ', suspect' : ''}`;

export const nameText = ({ name, state }: BlockReport): string =>
  name === null ? '' : state === 'free' ? `${name} still points here` : name;

export function blockLines({ blocks = [] }: HeapReport): string[] {
  const rows = blocks.map((block) => [
    block.address,
    block.data,
    block.size,
    stateText(block),
    nameText(block),
    block.type,
  ]);
  const titles = ['Header', 'Data', 'Size', 'State', 'Name', 'Type'];
  return rows.length === 0 ? [] : alignColumns([titles, ...rows]);
}

export const heapLines = (heap: HeapReport): string[] => [
  heapSummary(heap),
  ...heapRemarks(heap).map((text) => `- ${text}`),
  ...blockLines(heap),
];
