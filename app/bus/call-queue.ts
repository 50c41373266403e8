import { closedBus } from './errors.ts';

const ignore = (): void => {};

/** Runs a bus's calls one at a time, in order, until it is closed. */
export class CallQueue {
  private last: Promise<unknown> = Promise.resolve();
  private closing: Promise<void> | undefined;

  constructor(private readonly busName: string) {}

  run<T>(call: () => T | Promise<T>): Promise<T> {
    if (this.closing) return Promise.reject(closedBus(this.busName));
    const result = this.last.then(call);
    this.last = result.catch(ignore);
    return result;
  }

  /** `release` runs once, after the calls that were made before. */
  close(release: () => Promise<void> | void = ignore): Promise<void> {
    return (this.closing ??= this.last.then(release));
  }
}
