import { HEAP_4 } from './heap-4.ts';
import type { Allocator } from './heap.ts';
import { NEWLIB_NANO } from './newlib-nano.ts';

export const ALLOCATORS: Allocator[] = [HEAP_4, NEWLIB_NANO];
