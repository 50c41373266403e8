import { SnoutError } from '../../../app/base/error.ts';
import type { FramePlace } from '../../../app/crash/places.ts';
import type { Core } from '../../../app/crash/core/core.ts';
import { machineFrameAt } from '../../../app/crash/variables/frame-place.ts';
import { frameNodes, whyNoVariables } from '../../../app/crash/variables/frame-variables.ts';
import {
  globalNode,
  globalsOf,
  readGlobalsUntil,
  searchGlobals,
} from '../../../app/crash/variables/globals.ts';
import type { VariableNode } from '../../../app/crash/variables/node.ts';
import { DebugTarget } from '../../../app/crash/variables/debug-target.ts';
import {
  VARIABLES_PER_PAGE,
  type FoundGlobals,
  type FrameVariables,
  GLOBAL_KINDS,
  type Variable,
} from '../../../app/crash/variables/variable.ts';

/** Globals are read for this long in one call, so that other requests can be answered in between. */
const SLICE_MS = 30;

function partsOf(root: VariableNode | undefined, path: number[], offset: number): Variable[] {
  if (!root) throw new SnoutError('NOT_FOUND', `There is no variable ${path[0]}.`);
  const parent = path.slice(1).reduce((node, index) => node.child(index), root);
  return parent.children(offset, VARIABLES_PER_PAGE).map((node) => node.describe());
}

type Frame = Pick<FramePlace, 'thread' | 'frame'>;

/** The variables of one core, a page at a time. A path is a variable's index, then that of each part. */
export class CoreVariables {
  constructor(private readonly core: Core) {}

  ofFrame(frame: Frame): FrameVariables {
    const { nodes, note } = this.nodesAt(frame);
    return { variables: nodes.map((node) => node.describe()), note };
  }

  frameParts(frame: Frame, path: number[], offset: number): Variable[] {
    return partsOf(this.nodesAt(frame).nodes[path[0]!], path, offset);
  }

  /** Gives none until `progress` is 1. Call it again to read more. */
  globals(
    search: string,
    kind: (typeof GLOBAL_KINDS)[number] | null,
    offset: number,
  ): FoundGlobals {
    const { core } = this;
    const target = DebugTarget.of(core);
    const counts = { captured: 0, constant: 0, missing: 0 };
    if (!target) return { globals: [], counts, progress: 1, note: whyNoVariables(core) };
    const progress = readGlobalsUntil(target, Date.now() + SLICE_MS);
    if (progress < 1) return { globals: [], counts, progress, note: null };
    const found = searchGlobals(target, search);
    for (const one of found) counts[one.kind]++;
    const globals = found
      .filter((one) => one.kind === (kind ?? one.kind))
      .slice(offset, offset + VARIABLES_PER_PAGE)
      .map(({ global }) => ({ id: global.id, variable: globalNode(target, global).describe() }));
    return { globals, counts, progress, note: null };
  }

  globalParts(path: number[], offset: number): Variable[] {
    const target = DebugTarget.of(this.core);
    const global = target && globalsOf(target)[path[0]!];
    return partsOf(global && globalNode(target, global), path, offset);
  }

  private nodesAt(frame: Frame): ReturnType<typeof frameNodes> {
    return frameNodes(this.core, machineFrameAt(this.core, frame));
  }
}
