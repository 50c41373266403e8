import type { Kernel } from './kernel.ts';

export const KERNELS: Kernel[] = [
  // One to a line.
];
