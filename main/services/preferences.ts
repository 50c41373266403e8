import type { Handlers } from '../../app/contract/index.ts';
import type { ServiceContext } from './context.ts';

/** Kept in the store, because `serve` has a new origin, and so a new localStorage, on each port. */
export default function preferencesService({ store }: ServiceContext): Handlers<'preferences'> {
  const all = (): Record<string, unknown> => store().setting('preferences') ?? {};
  return {
    all,
    set: ({ key, value }) =>
      store().write(() =>
        store().setSetting('preferences', { ...all(), [key]: value ?? undefined }),
      ),
  };
}
