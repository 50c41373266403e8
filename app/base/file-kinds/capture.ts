import { startsWith } from '../bytes.ts';

export const MAGIC = 'SNOUTCAP';

export const isCapture = (head: Uint8Array): boolean => startsWith(head, MAGIC);
