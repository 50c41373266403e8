import { untrack } from 'svelte';
import type { ChannelName, RequestOf, ResultOf } from '../../app/contract/index.ts';
import { Answer, type AnswerOptions } from './answer.svelte.ts';
import { call, link } from './channels.svelte.ts';
import { notify } from './notices.svelte.ts';

/** A channel's answer, which is also asked again when the store changes. */
export class Query<Name extends ChannelName> extends Answer<RequestOf<Name>, ResultOf<Name>> {
  /** @param request Gives null while there is nothing to ask. */
  constructor(
    channel: Name,
    request: () => RequestOf<Name> | null,
    options?: AnswerOptions<RequestOf<Name>>,
  ) {
    super(
      // A copy, since the answer must know the request as it was.
      () => (void link.storeChanges, $state.snapshot<unknown>(request())),
      (next) => call(channel, next),
      options,
    );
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
