import { answers } from './channel.ts';

export const OUTPUT_CHANNELS = {
  'outputs.ready': answers<boolean>().to({}),
};
