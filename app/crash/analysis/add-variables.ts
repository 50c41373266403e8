// Puts every frame's variables and the globals into a report, opened as far as the limits allow.
import { plural } from '../../base/text.ts';
import type { Core } from '../core/core.ts';
import { DebugTarget } from '../variables/debug-target.ts';
import { machinePlacesOf } from '../variables/frame-place.ts';
import { frameNodes, whyNoVariables } from '../variables/frame-variables.ts';
import { globalNode, searchGlobals } from '../variables/globals.ts';
import type { VariableNode } from '../variables/node.ts';
import type { Variable } from '../variables/variable.ts';
import { withRelated } from './related.ts';
import type { CrashReport, Frame } from './report.ts';
import type { OpenedSnapshot } from './steps.ts';

export const MAX_REPORTED_CHILDREN = 200;
export const MAX_PARTS_PER_VARIABLE = 1000;
export const MAX_PARTS_PER_CORE = 200_000;
export const MAX_REPORTED_DEPTH = 12;
export const MAX_REPORTED_GLOBALS = 10_000;

export function addVariablesTo(report: CrashReport, opened: OpenedSnapshot): void {
  const reports = withRelated(report);
  opened.cores.forEach((one, index) => addTo(reports[index]!, opened.coreOf(one)));
}

function addTo(report: CrashReport, core: Core): void {
  const target = DebugTarget.of(core);
  const opener = new Opener();
  const fill = (frames: Frame[], thread: number | null): void =>
    machinePlacesOf(core, thread).forEach((place, index) => {
      const { nodes, note } = frameNodes(core, place);
      const variables = nodes.map((node) => opener.open(node));
      Object.assign(frames[index]!, {
        variables,
        variablesNote: target || nodes.length > 0 ? note : null,
      });
    });
  fill(report.crashFrames, null);
  report.threads.forEach(({ frames }, index) => fill(frames, index));

  const globals = target ? searchGlobals(target) : [];
  report.globals = globals
    .slice(0, MAX_REPORTED_GLOBALS)
    .map(({ global }) => opener.open(globalNode(target!, global)));
  const problems = [
    whyNoVariables(core),
    globals.length > MAX_REPORTED_GLOBALS &&
      `Only ${plural(MAX_REPORTED_GLOBALS, 'global')} of ${globals.length} are listed. The window can search them all.`,
    opener.isSpent &&
      `After ${plural(MAX_PARTS_PER_CORE, 'member')}, variables are only summarised. The window can open them all.`,
    ...(core.images?.all.flatMap((image) => image.problems) ?? []),
  ];
  report.problems = [
    ...new Set([...report.problems, ...problems.filter((one) => typeof one === 'string')]),
  ];
}

class Opener {
  private left = MAX_PARTS_PER_CORE;

  get isSpent(): boolean {
    return this.left <= 0;
  }

  /** Level by level, so that one long array does not use up its neighbours' share. */
  open(root: VariableNode): Variable {
    const top = { node: root, variable: root.describe(), depth: 0 };
    const waiting = [top];
    for (const { node, variable, depth } of waiting) {
      const { shape, childCount, value } = variable;
      if (childCount === 0 || depth === MAX_REPORTED_DEPTH || value!.startsWith('"')) continue;
      // Only a variable's own pointer is followed: its members' may lead round the whole heap.
      if (shape === 'pointer' && depth > 0) continue;
      const room = Math.min(
        MAX_REPORTED_CHILDREN,
        MAX_PARTS_PER_VARIABLE - waiting.length,
        this.left,
      );
      if (room <= 0) break;
      const children = node.children(0, room).map((child) => ({
        node: child,
        variable: child.describe(),
        depth: depth + 1,
      }));
      variable.children = children.map((child) => child.variable);
      waiting.push(...children);
      this.left -= children.length;
    }
    return top.variable;
  }
}
