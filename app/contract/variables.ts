import { z } from 'zod';
import { shortText } from '../base/schemas.ts';
import { corePlace, framePlace } from '../crash/places.ts';
import {
  GLOBAL_KINDS,
  MAX_OPEN_DEPTH,
  type FoundGlobals,
  type FrameVariables,
  type Variable,
} from '../crash/variables/variable.ts';
import { answers } from './channel.ts';

const index = z.int().nonnegative();
/** The variable's index in its frame, or a global's id; then the index of each part on the way. */
const parts = { path: z.array(index).min(1).max(MAX_OPEN_DEPTH), offset: index };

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
