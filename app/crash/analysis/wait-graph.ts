// Who waits for whom, laid out in two columns: a row for each thread, and each object beside the
// threads that wait on it. A holder follows its object, so a chain reads downwards and only the edge
// that closes a cycle leads back up. The width stays the same for any number of threads.
import { groupBy } from '../../base/group.ts';
import type { CrashReport, ThreadReport, WaitReport } from './report.ts';

/** With more waits than this, an object that has one waiter and no holder is left out. */
const MAX_PLAIN_WAITS = 8;
/** The length of an arrowhead, in pixels. */
const HEAD = 7;

export interface GraphObject {
  wait: WaitReport;
  /** The rows of its waiters. It is drawn in the first. */
  waiters: number[];
  holder: number | undefined;
  isInCycle: boolean;
}

export interface WaitGraph {
  /** For each row, the index of its thread in the report. */
  rows: number[];
  objects: GraphObject[];
  /** How many waiting threads are left out. */
  omitted: number;
}

/** @param isHangOnly Leaves out what is not joined to the threads of the diagnosis. */
export function waitGraphOf({ threads, diagnosis }: CrashReport, isHangOnly = false): WaitGraph {
  const waiting = threads.filter(({ waitsOn }) => waitsOn?.address);
  const waitersOf = groupBy(waiting, ({ waitsOn }) => waitsOn!.address);
  const waitersFor = groupBy(waiting, ({ waitsOn }) => waitsOn!.ownerId);
  const byId = new Map(threads.map((thread) => [thread.id, thread]));
  const peersOf = ({ waitsOn }: ThreadReport): ThreadReport[] =>
    waitersOf.get(waitsOn?.address ?? null) ?? [];
  const holderOf = ({ waitsOn }: ThreadReport): ThreadReport | undefined =>
    waitsOn?.ownerId ? byId.get(waitsOn.ownerId) : undefined;
  const isShared = (thread: ThreadReport): boolean =>
    Boolean(thread.waitsOn?.ownerId) || peersOf(thread).length > 1;

  const placed = new Set<ThreadReport>();
  const addWithWaiters = (first: ThreadReport): void => {
    const added: ThreadReport[] = [];
    const add = (thread: ThreadReport): void => {
      if (!placed.has(thread)) added.push(thread);
      placed.add(thread);
    };
    for (let one: ThreadReport | undefined = first; one && !placed.has(one); one = holderOf(one)) {
      add(one);
      // Nothing comes between the threads of a cycle.
      if (!one.deadlocked) peersOf(one).forEach(add);
    }
    for (const holder of added) waitersFor.get(holder.id ?? '')?.forEach(add);
  };
  for (const index of diagnosis.hang?.threads ?? []) addWithWaiters(threads[index]!);
  if (!isHangOnly) {
    const rest = [
      ...waiting.filter(({ deadlocked }) => deadlocked),
      ...waiting.filter(isShared),
      ...(waiting.length <= MAX_PLAIN_WAITS ? waiting : []),
    ];
    for (const thread of rest) if (!placed.has(thread)) addWithWaiters(thread);
  }

  const rowOf = new Map([...placed].map((thread, row) => [thread, row]));
  const objects = [...waitersOf.values()].flatMap((all): GraphObject[] => {
    const waiters = all.flatMap((one) => rowOf.get(one) ?? []).sort((a, b) => a - b);
    const holder = holderOf(all[0]!);
    const isInCycle = all.some(({ deadlocked }) => deadlocked);
    return waiters.length > 0
      ? [{ wait: all[0]!.waitsOn!, waiters, holder: holder && rowOf.get(holder), isInCycle }]
      : [];
  });
  return {
    rows: [...placed].map((thread) => threads.indexOf(thread)),
    objects,
    omitted: waiting.filter((thread) => !placed.has(thread)).length,
  };
}

export interface GraphEdge {
  kind: 'waits' | 'holds';
  isInCycle: boolean;
  /** SVG paths, of the line and of its arrowhead. */
  line: string;
  head: string;
}

/** The edges, within the gap between the two columns. Sizes are in pixels. */
export function edgesOf({ objects }: WaitGraph, rowHeight: number, gap: number): GraphEdge[] {
  // Waits leave and arrive above the middle of a row, and holds below it.
  const y = (row: number, side: number): number => (row + 0.5) * rowHeight + side * 5;
  const headAt = (tip: number, base: number, at: number): string =>
    `M${tip} ${at}L${base} ${at - 4}v8z`;
  return objects.flatMap(({ waiters, holder, isInCycle }, index): GraphEdge[] => {
    const first = waiters[0]!;
    // The other waiters share one trunk, so that a crowd does not hide the cycle.
    const trunk = gap - 12 - 5 * (index % 3);
    const edges = waiters.map((row): GraphEdge => ({
      kind: 'waits',
      // A cycle's threads are placed before those that queue behind it.
      isInCycle: isInCycle && row === first,
      line: `M0 ${y(row, -1)}H${trunk}V${y(first, -1)}H${gap - HEAD}`,
      head: headAt(gap, gap - HEAD, y(first, -1)),
    }));
    if (holder === undefined) return edges;
    const [from, to, middle] = [y(first, 1), y(holder, 1), gap / 2];
    const line = `M${gap} ${from}C${middle} ${from} ${middle} ${to} ${HEAD} ${to}`;
    return [...edges.reverse(), { kind: 'holds', isInCycle, line, head: headAt(0, HEAD, to) }];
  });
}
