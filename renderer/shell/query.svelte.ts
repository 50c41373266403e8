import { untrack } from 'svelte';
import { toFailure } from '../../app/base/error.ts';
import type { ChannelName, RequestOf, ResultOf } from '../../app/contract/index.ts';
import { call, link } from './channels.svelte.ts';
import { Newest } from './newest.ts';
import { notify } from './notices.svelte.ts';

/**
 * A channel's answer, asked again when the request or the store changes. One request is under way
 * at a time, and only the newest waits. Make it while a component starts.
 */
export class Query<Name extends ChannelName> {
  /** The last answer stays until the next one comes, so that views do not flicker. */
  value = $state.raw<ResultOf<Name>>();
  error = $state<string>();

  /** @param request Gives null while there is nothing to ask. */
  constructor(channel: Name, request: () => RequestOf<Name> | null) {
    let isWanted = false;
    const requests = new Newest<RequestOf<Name>>(async (next) => {
      try {
        const value = await call(channel, next);
        if (isWanted) [this.value, this.error] = [value, undefined];
      } catch (error) {
        if (isWanted && !requests.isWaiting)
          [this.value, this.error] = [undefined, toFailure(error).message];
      }
    });
    $effect(() => {
      void link.storeChanges;
      const next: RequestOf<Name> | null = $state.snapshot<unknown>(request());
      isWanted = next !== null;
      requests.ask(next);
      if (!isWanted) this.value = this.error = undefined;
    });
  }

  /** Shows a failure as a notice, for a component that has no room for it. */
  orNotify(): this {
    $effect(() => {
      const { error } = this;
      if (error) untrack(() => notify('danger', error));
    });
    return this;
  }
}
