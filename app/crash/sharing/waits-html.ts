// A kernel's objects, and the graph of who waits for whom, for an exported page.
import type { CrashReport } from '../analysis/report.ts';
import { edgesOf, waitGraphOf } from '../analysis/wait-graph.ts';
import { fillOf, objectStateText, placeText } from '../analysis/wait-text.ts';
import { badge, bar, code, markup, muted, table, type Content } from './markup.ts';

const [ROW_HEIGHT, GAP] = [36, 90];

const toneOf = (isInCycle: boolean): string => (isInCycle ? 'danger' : '');

export function waitGraph(report: CrashReport): Content {
  const graph = waitGraphOf(report);
  const { rows } = graph;
  if (graph.objects.length === 0) return null;
  const threads = rows.map((index, row) => {
    const thread = report.threads[index]!;
    return markup`<div class="${toneOf(thread.deadlocked)}" style="grid-area:${row + 1}/1"><strong><bdi>${thread.name ?? '(unnamed)'}</bdi></strong> ${thread.deadlocked && badge('danger', 'in the cycle')} ${muted(placeText(thread))}</div>\n`;
  });
  const objects = graph.objects.map(
    ({ wait, waiters, isInCycle }) =>
      markup`<div class="object ${toneOf(isInCycle)}" style="grid-area:${waiters[0]! + 1}/3">${muted(wait.kind)} ${code(wait.name ?? wait.address)} ${muted(objectStateText(wait))}</div>\n`,
  );
  const edges = edgesOf(graph, ROW_HEIGHT, GAP).map(
    ({ kind, isInCycle, line, head }) =>
      markup`<g class="${kind === 'holds' && kind} ${toneOf(isInCycle)}"><path class="line" d="${line}"/><path d="${head}"/></g>`,
  );
  return markup`<div class="waits" style="grid-auto-rows:${ROW_HEIGHT}px">${threads}${objects}<svg aria-hidden="true" width="${GAP}" height="${rows.length * ROW_HEIGHT}" style="grid-area:1/2/span ${rows.length}">${edges}</svg></div>
<p class="muted">A solid arrow is a wait, and a dashed one leads to the holder.</p>\n`;
}

export function kernelObjects({ kernel }: CrashReport): Content {
  const rows = (kernel?.objects ?? []).map((object) => {
    const fill = fillOf(object);
    const shown = fill !== null && [bar(fill, fill === 1 ? 'warning' : 'neutral'), ' '];
    return [object.kind, code(object.name), code(object.address), [shown, objectStateText(object)]];
  });
  return table(['Kind', 'Name', 'Address', 'State'], rows);
}
