/** Handles one request at a time. Of those that come meanwhile, only the newest waits. */
export class Newest<Request> {
  private waiting: Request | null = null;
  private isBusy = false;

  /** @param handle Must not throw. */
  constructor(private readonly handle: (request: Request) => Promise<void>) {}

  get isWaiting(): boolean {
    return this.waiting !== null;
  }

  /** Null withdraws the request that waits. */
  ask(request: Request | null): void {
    this.waiting = request;
    if (!this.isBusy) void this.drain();
  }

  private async drain(): Promise<void> {
    this.isBusy = true;
    while (this.waiting !== null) {
      const request = this.waiting;
      this.waiting = null;
      await this.handle(request);
    }
    this.isBusy = false;
  }
}
