import { answers } from './channel.ts';

export const MEMORY_CHANNELS = {
  'memory.ready': answers<boolean>().to({}),
};
