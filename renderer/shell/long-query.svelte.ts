import type { ProgressStep } from '../../app/base/steps.ts';
import type { ChannelName, RequestOf } from '../../app/contract/index.ts';
import type { CancellableService } from '../../app/contract/session.ts';
import type { AnswerOptions } from './answer.svelte.ts';
import { call, on } from './channels.svelte.ts';
import { attempt } from './notices.svelte.ts';
import { Query } from './query.svelte.ts';

/** Work that can take seconds, as `LongWork` shows it. */
export interface Cancellable {
  readonly step: ProgressStep | undefined;
  readonly isCancelled: boolean;
  cancel(): void;
  resume(): void;
}

/** A query that tells its steps. Once it is cancelled, it rests until its request is another. */
export function longQuery<Name extends ChannelName & `${CancellableService}.${string}`>(
  channel: Name,
  request: () => RequestOf<Name>,
  options?: AnswerOptions<RequestOf<Name>>,
): Query<Name> & { work: Cancellable } {
  const service = channel.split('.')[0] as CancellableService;
  let step = $state<ProgressStep>();
  let cancelled = $state<string>();
  const isCancelled = $derived(cancelled === JSON.stringify(request()));
  $effect(() => on(`${service}.step`, (next) => (step = next)));
  const work: Cancellable = {
    get step() {
      return step;
    },
    get isCancelled() {
      return isCancelled;
    },
    cancel() {
      [cancelled, step] = [JSON.stringify(request()), undefined];
      void attempt(() => call('session.cancel', { service }));
    },
    resume: () => (cancelled = undefined),
  };
  return Object.assign(new Query(channel, () => (isCancelled ? null : request()), options), {
    work,
  });
}
