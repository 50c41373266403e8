import { z } from 'zod';
import {
  GLOBAL_KINDS,
  MAX_OPEN_DEPTH,
  type FrameVariables,
  type GlobalKind,
  type Variable,
} from '../crash/variables/variable.ts';
import { answers, corePlace, framePlace, shortText } from './channel.ts';

const index = z.int().nonnegative();
/** The variable's index in its frame, or a global's id; then the index of each part on the way. */
const parts = { path: z.array(index).min(1).max(MAX_OPEN_DEPTH), offset: index };

export interface FoundGlobals {
  globals: { id: number; variable: Variable }[];
  /** How many of each kind match the search. */
  counts: Record<GlobalKind, number>;
  /** The share of the ELF that has been read. Below 1 there is no answer yet: ask again. */
  progress: number;
  /** Why there are none at all. */
  note: string | null;
}

export const VARIABLE_CHANNELS = {
  'variables.frame': answers<FrameVariables>().to(framePlace),
  'variables.frameParts': answers<Variable[]>().to({ ...framePlace, ...parts }),
  'variables.globals': answers<FoundGlobals>().to({
    ...corePlace,
    search: shortText,
    kind: z.enum(GLOBAL_KINDS).nullable(),
    offset: index,
  }),
  'variables.globalParts': answers<Variable[]>().to({ ...corePlace, ...parts }),
};
