import { answers } from './channel.ts';

export const VARIABLE_CHANNELS = {
  'variables.ready': answers<boolean>().to({}),
};
