import { untrack } from 'svelte';
import { toFailure } from '../../../app/base/error.ts';

/**
 * The newest answer to a request that changes, about a log that changes. One request is under way
 * at a time. Make it while a component starts.
 */
export class Feed<Request, Value> {
  value = $state.raw<Value>();
  error = $state<string>();
  private waiting: Request | null = null;
  private isBusy = false;

  /**
   * @param request Gives null while there is nothing to ask.
   * @param restMs The pause after each answer.
   */
  constructor(
    request: () => Request | null,
    private readonly ask: (request: Request) => Promise<Value>,
    private readonly restMs = 0,
  ) {
    $effect(() => {
      this.waiting = request();
      untrack(() => void this.drain());
      return () => (this.waiting = null);
    });
  }

  private async drain(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    while (this.waiting !== null) {
      const request = this.waiting;
      this.waiting = null;
      try {
        this.value = await this.ask(request);
        this.error = undefined;
      } catch (error) {
        this.error = toFailure(error).message;
      }
      if (this.restMs > 0) await new Promise((resolve) => setTimeout(resolve, this.restMs));
    }
    this.isBusy = false;
  }
}
