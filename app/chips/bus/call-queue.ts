import { closedBus } from './errors.ts';

const ignore = (): void => {};

/** Runs a bus's calls one at a time, in order, until it is closed. */
export class CallQueue {
  private last: Promise<unknown> = Promise.resolve();
  private unfinished = 0;
  private closing: Promise<void> | undefined;

  constructor(private readonly busName: string) {}

  /** `call` must not use this queue itself. */
  run<T>(call: () => T | Promise<T>): Promise<T> {
    if (this.closing) return Promise.reject(closedBus(this.busName));
    // On an idle bus the call starts at once, which saves a poll the wait for a promise.
    const result = this.unfinished++ === 0 ? startNow(call) : this.last.then(call);
    this.last = result.then(this.countFinished, this.countFinished);
    return result;
  }

  /** `release` runs once, after the calls that were made before. */
  close(release: () => Promise<void> | void = ignore): Promise<void> {
    return (this.closing ??= this.last.then(release));
  }

  private readonly countFinished = (): void => void this.unfinished--;
}

function startNow<T>(call: () => T | Promise<T>): Promise<T> {
  try {
    return Promise.resolve(call());
  } catch (error) {
    return Promise.reject(error as Error);
  }
}
