/** Pigweed's status codes, each at the index of its number. */
export const STATUS_NAMES = [
  'OK',
  'CANCELLED',
  'UNKNOWN',
  'INVALID_ARGUMENT',
  'DEADLINE_EXCEEDED',
  'NOT_FOUND',
  'ALREADY_EXISTS',
  'PERMISSION_DENIED',
  'RESOURCE_EXHAUSTED',
  'FAILED_PRECONDITION',
  'ABORTED',
  'OUT_OF_RANGE',
  'UNIMPLEMENTED',
  'INTERNAL',
  'UNAVAILABLE',
  'DATA_LOSS',
  'UNAUTHENTICATED',
] as const;

export type Status = (typeof STATUS_NAMES)[number];

/** A failure as it crosses a channel. */
export interface Failure {
  status: Status;
  message: string;
}

/** An expected failure, whose message is a sentence for the user. */
export class SnoutError extends Error implements Failure {
  override readonly name = 'SnoutError';

  constructor(
    readonly status: Status,
    message: string,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toFailure(error: unknown): Failure {
  if (error instanceof SnoutError) return { status: error.status, message: error.message };
  return { status: 'INTERNAL', message: `Snout failed unexpectedly: ${messageOf(error)}` };
}

/** Puts the name of a file in front of an expected failure. Any other error stays as it is. */
export function withFileName(file: string, error: unknown): unknown {
  if (!(error instanceof SnoutError)) return error;
  return new SnoutError(error.status, `${file}: ${error.message}`);
}

/** Runs `work`, and puts the name of the file in front of any expected failure. */
export function naming<T>(file: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw withFileName(file, error);
  }
}

/** Runs `work`, and gives undefined if its input is damaged. Programming errors still throw. */
export function unlessDamaged<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SnoutError) return undefined;
    throw error;
  }
}
