/** Runs work one piece at a time, in order. A piece that fails holds up no other. */
export class Turns {
  private last: Promise<unknown> = Promise.resolve();

  /** `work` must not wait for another turn. */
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
