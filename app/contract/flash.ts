import { answers } from './channel.ts';

export type FlashEvents = Record<never, never>;

export const FLASH_CHANNELS = {
  'flash.ready': answers<boolean>().to({}),
};
