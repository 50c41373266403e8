import { FREERTOS } from './freertos/freertos.ts';
import type { Kernel } from './kernel.ts';
import { THREADX } from './threadx/threadx.ts';
import { ZEPHYR } from './zephyr/zephyr.ts';

export const KERNELS: Kernel[] = [
  // One to a line.
  FREERTOS,
  THREADX,
  ZEPHYR,
];
