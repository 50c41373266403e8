/** The longest wait that the runtime's timers can hold. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/** One pending action: starting it again replaces the earlier one. */
export class Timer {
  private handle: ReturnType<typeof setTimeout> | undefined;

  get isRunning(): boolean {
    return this.handle !== undefined;
  }

  start(milliseconds: number, action: () => void): void {
    this.stop();
    const fire = (): void => {
      this.handle = undefined;
      action();
    };
    this.handle = setTimeout(fire, Math.min(milliseconds, MAX_DELAY_MS));
  }

  stop(): void {
    clearTimeout(this.handle);
    this.handle = undefined;
  }
}
