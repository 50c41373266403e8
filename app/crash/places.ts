import { z } from 'zod';
import { id } from '../base/schemas.ts';

/** One core of a stored crash: its index among the snapshot and its related ones, depth first. */
export const corePlace = { crashId: id, core: z.int().nonnegative() };
/** A frame of that core. `thread` is null for the crash's own backtrace; `frame` counts inlined ones too. */
export const framePlace = {
  ...corePlace,
  thread: z.int().nonnegative().nullable(),
  frame: z.int().nonnegative(),
};

export type CorePlace = z.infer<z.ZodObject<typeof corePlace>>;
export type FramePlace = z.infer<z.ZodObject<typeof framePlace>>;
