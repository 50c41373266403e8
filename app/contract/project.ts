import { answers } from './channel.ts';

export type ProjectEvents = Record<never, never>;

export const PROJECT_CHANNELS = {
  'project.ready': answers<boolean>().to({}),
};
