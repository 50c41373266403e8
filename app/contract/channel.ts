import { z } from 'zod';

/** A request's schema, and the type of its result. */
export interface Channel<Schema extends z.ZodType = z.ZodType, Result = unknown> {
  request: Schema;
  /** Never set: it only carries the type. */
  result?: () => Result;
}

/** Declares a channel: `answers<Result>().to({ field: z.string() })`. */
export function answers<Result = void>(): {
  to<Shape extends z.ZodRawShape>(
    shape: Shape,
  ): Channel<z.ZodObject<Shape, z.core.$strict>, Result>;
} {
  return { to: (shape) => ({ request: z.strictObject(shape) }) };
}

const MAX_PATH_CHARACTERS = 4096;
const MAX_SHORT_TEXT_CHARACTERS = 1000;

export const id = z.int().positive();
export const pathOrEmpty = z.string().max(MAX_PATH_CHARACTERS);
export const path = pathOrEmpty.min(1);
export const shortText = z.string().max(MAX_SHORT_TEXT_CHARACTERS);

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
