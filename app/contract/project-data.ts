import { answers } from './channel.ts';

export const PROJECT_DATA_CHANNELS = {
  'projectData.ready': answers<boolean>().to({}),
};
