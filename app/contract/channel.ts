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
