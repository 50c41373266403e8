import { toFailure } from '../../app/base/error.ts';
import type { ChannelName, RequestOf, ResultOf } from '../../app/contract/index.ts';
import { call, link } from './channels.svelte.ts';

/**
 * A channel's answer, asked again when the request or the store changes. One request is under way
 * at a time, and only the newest waits. Make it while a component starts.
 */
export class Query<Name extends ChannelName> {
  /** The last answer stays until the next one comes, so that views do not flicker. */
  value = $state.raw<ResultOf<Name>>();
  error = $state<string>();
  private waiting: RequestOf<Name> | null = null;
  private isBusy = false;
  private isWanted = false;

  /** @param request Gives null while there is nothing to ask. */
  constructor(
    private readonly channel: Name,
    request: () => RequestOf<Name> | null,
  ) {
    $effect(() => {
      void link.storeChanges;
      this.waiting = $state.snapshot<unknown>(request());
      this.isWanted = this.waiting !== null;
      if (this.isWanted) void this.drain();
      else this.value = this.error = undefined;
    });
  }

  private async drain(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    while (this.waiting !== null) {
      const request = this.waiting;
      this.waiting = null;
      try {
        const value = await call(this.channel, request);
        if (this.isWanted) [this.value, this.error] = [value, undefined];
      } catch (error) {
        if (this.isWanted && this.waiting === null)
          [this.value, this.error] = [undefined, toFailure(error).message];
      }
    }
    this.isBusy = false;
  }
}
