import { SnoutError } from '../../base/error.ts';

/**
 * Why a value is not shown. `optimised-out`: the program no longer holds it, so no capture would
 * help. `not-captured`: the device held it, but the snapshot does not. `unreadable`: its debug
 * information is damaged or incomplete.
 */
export type Absence = 'optimised-out' | 'not-captured' | 'unreadable';

export class Missing extends Error {
  /** @param message A sentence that adds to `state`, or nothing. */
  constructor(
    readonly state: Absence,
    message = '',
  ) {
    super(message);
  }
}

export const OPTIMISED_OUT = new Missing('optimised-out');

/** Runs `work`, so that what it lacks costs only its own result. */
export function orMissing<T>(work: () => T): T | Missing {
  try {
    return work();
  } catch (error) {
    if (error instanceof Missing) return error;
    if (error instanceof SnoutError) return new Missing('unreadable', error.message);
    throw error;
  }
}

export function unlessMissing<T>(work: () => T): T | undefined {
  const result = orMissing(work);
  return result instanceof Missing ? undefined : result;
}
