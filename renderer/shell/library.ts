import type { ChannelName, RequestOf } from '../../app/contract/index.ts';
import { call } from './channels.svelte.ts';
import { attempt } from './notices.svelte.ts';

/** Changes the library, and regroups the crashes that this concerns. Gives whether it worked. */
export function changeLibrary<Name extends ChannelName & `library.${string}`>(
  channel: Name,
  request: RequestOf<Name>,
): Promise<boolean> {
  return attempt(async () => {
    await call(channel, request);
    await call('jobs.reanalyse', {});
  });
}
