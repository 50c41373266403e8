/** Runs work one piece at a time, in order. A piece that fails holds up no other. */
export class WorkQueue {
  private last: Promise<unknown> = Promise.resolve();

  /** `work` must not wait for later work in the same queue, or both would wait for ever. */
  take<T>(work: () => T | Promise<T>): Promise<T> {
    const result = this.last.then(work);
    this.last = result.catch(() => {});
    return result;
  }

  /** Settles once all that was asked for so far has ended. */
  async finished(): Promise<void> {
    await this.last;
  }
}
