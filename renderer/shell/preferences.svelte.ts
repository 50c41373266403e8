import type { RequestOf } from '../../app/contract/index.ts';
import { call } from './channels.svelte.ts';
import { attempt } from './notices.svelte.ts';

/** What the window remembers between launches. */
class Preferences {
  private values = $state<Record<string, unknown>>({});

  /** A store that cannot be opened is reported by the first view. */
  async load(): Promise<void> {
    this.values = await call('preferences.all', {}).catch(() => ({}));
  }

  get<Value>(key: string, fallback: Value): Value {
    return (this.values[key] as Value | undefined) ?? fallback;
  }

  set(key: string, value: RequestOf<'preferences.set'>['value']): void {
    this.values[key] = value;
    void attempt(() => call('preferences.set', { key, value }));
  }
}

export const preferences = new Preferences();
