import { SnoutError } from '../../app/base/error.ts';
import type { FramePlace } from '../../app/crash/places.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { machineFrameAt } from '../../app/crash/variables/frame-place.ts';
import { frameNodes, whyNoVariables } from '../../app/crash/variables/frame-variables.ts';
import {
  globalNode,
  globalsOf,
  readGlobalsUntil,
  searchGlobals,
} from '../../app/crash/variables/globals.ts';
import type { VariableNode } from '../../app/crash/variables/node.ts';
import { Target } from '../../app/crash/variables/target.ts';
import { VARIABLES_PER_PAGE, type Variable } from '../../app/crash/variables/variable.ts';
import type { ServiceContext } from './context.ts';

/** How long the lane reads globals before it lets other requests through. */
const SLICE_MS = 30;

function partsOf(root: VariableNode | undefined, path: number[], offset: number): Variable[] {
  if (!root) throw new SnoutError('NOT_FOUND', `There is no variable ${path[0]}.`);
  const parent = path.slice(1).reduce((node, index) => node.child(index), root);
  return parent.children(offset, VARIABLES_PER_PAGE).map((node) => node.describe());
}

export default function variablesService({ triage }: ServiceContext): Handlers<'variables'> {
  const { crashes } = triage();
  const nodesAt = (place: FramePlace): ReturnType<typeof frameNodes> => {
    const core = crashes.coreAt(place);
    return frameNodes(core, machineFrameAt(core, place));
  };
  return {
    frame: (place) => {
      const { nodes, note } = nodesAt(place);
      return { variables: nodes.map((node) => node.describe()), note };
    },
    frameParts: ({ path, offset, ...place }) =>
      partsOf(nodesAt(place).nodes[path[0]!], path, offset),
    globals: ({ search, kind, offset, ...place }) => {
      const core = crashes.coreAt(place);
      const target = Target.of(core);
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
    },
    globalParts: ({ path, offset, ...place }) => {
      const target = Target.of(crashes.coreAt(place));
      const global = target && globalsOf(target)[path[0]!];
      return partsOf(global && globalNode(target, global), path, offset);
    },
  };
}
