import { z } from 'zod';
import { path, shortText } from '../base/schemas.ts';
import { corePlace } from '../crash/places.ts';
import type { StoredProto, TracePage, TraceState } from '../crash/project-data/stored.ts';
import type { ProjectData } from '../crash/project-data/types.ts';
import { answers } from './channel.ts';

export const PROJECT_DATA_CHANNELS = {
  'projectData.fields': answers<ProjectData & { chosen: string[] }>().to(corePlace),
  'projectData.trace': answers<TracePage>().to({ ...corePlace, first: z.int().nonnegative() }),
  'projectData.traceState': answers<TraceState>().to(corePlace),
  /** Both hold for every crash with this one's project name. */
  'projectData.chooseMessages': answers().to({
    ...corePlace,
    messages: z.array(shortText).max(100),
  }),
  'projectData.setTickRate': answers().to({ ...corePlace, rate: shortText }),
  'projectData.protos': answers<StoredProto[]>().to({}),
  'projectData.removeProto': answers().to({ source: path }),
};
