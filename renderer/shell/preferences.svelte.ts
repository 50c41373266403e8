import type { RequestOf } from '../../app/contract/index.ts';
import { call } from './channels.svelte.ts';
import { Kept } from './kept.svelte.ts';
import { attempt } from './notices.svelte.ts';

type Value = RequestOf<'preferences.set'>['value'];

/** What the window remembers between launches. */
class Preferences {
  private values = $state<Record<string, unknown>>({});
  /** As JSON. What a reload interrupts is saved after it. */
  private readonly unsaved = new Kept<Record<string, string>>('preferences', {});
  private readonly saving: string[] = [];

  /** A store that cannot be opened is reported by the first view. */
  async load(): Promise<void> {
    this.values = await call('preferences.all', {}).catch(() => ({}));
    for (const [key, json] of Object.entries(this.unsaved.value))
      this.set(key, JSON.parse(json) as Value);
  }

  get<Value>(key: string, fallback: Value): Value {
    return (this.values[key] as Value | undefined) ?? fallback;
  }

  /** Those that begin with the prefix and have a value. */
  keys(prefix: string): string[] {
    return Object.keys(this.values).filter(
      (key) => key.startsWith(prefix) && this.values[key] !== null,
    );
  }

  /** Null removes the key. */
  set(key: string, value: Value): void {
    this.values[key] = value;
    this.unsaved.value[key] = JSON.stringify(value);
    if (!this.saving.includes(key)) void this.save(key);
  }

  /** One write of a key is under way at a time, since a draft changes with every keystroke. */
  private async save(key: string): Promise<void> {
    this.saving.push(key);
    const unsaved = this.unsaved.value;
    for (let json = unsaved[key]; json !== undefined; json = unsaved[key]) {
      const value = JSON.parse(json) as Value;
      if (!(await attempt(() => call('preferences.set', { key, value })))) break;
      if (unsaved[key] === json) delete unsaved[key];
    }
    this.saving.splice(this.saving.indexOf(key), 1);
  }
}

export const preferences = new Preferences();
