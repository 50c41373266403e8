import { answers } from './channel.ts';

export const SHARING_CHANNELS = {
  'sharing.ready': answers<boolean>().to({}),
};
