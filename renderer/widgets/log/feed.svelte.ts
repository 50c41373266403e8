import { untrack } from 'svelte';
import { toFailure } from '../../../app/base/error.ts';
import { Newest } from '../../shell/newest.ts';

/**
 * The newest answer to a request that changes, about a log that changes. One request is under way
 * at a time. Make it while a component starts.
 */
export class Feed<Request, Value> {
  value = $state.raw<Value>();
  error = $state<string>();

  /**
   * @param request Gives null while there is nothing to ask.
   * @param restMs The pause after each answer.
   */
  constructor(
    request: () => Request | null,
    ask: (request: Request) => Promise<Value>,
    restMs = 0,
  ) {
    const requests = new Newest<Request>(async (next) => {
      try {
        [this.value, this.error] = [await ask(next), undefined];
      } catch (error) {
        this.error = toFailure(error).message;
      }
      if (restMs > 0) await new Promise((resolve) => setTimeout(resolve, restMs));
    });
    $effect(() => {
      const next = request();
      untrack(() => requests.ask(next));
      return () => requests.ask(null);
    });
  }
}
