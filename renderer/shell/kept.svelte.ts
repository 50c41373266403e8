const STORAGE_KEY = 'kept';
/** The address holds the launch's token, so another launch on this port, with other ids, starts afresh. */
const launch = location.search;

function load(): Record<string, unknown> {
  try {
    const saved = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '') as Record<string, object>;
    return { ...saved[launch] };
  } catch {
    return {};
  }
}

const saved = load();
const holders = new Map<string, Kept<unknown>>();

/**
 * State that survives a reload of this window, and the component that holds it: a filter, a tab, a
 * selection. It must be plain JSON, and what it names may be gone after a reload.
 */
export class Kept<Value> {
  value: Value;

  constructor(key: string, initial: Value) {
    const earlier = holders.has(key) ? $state.snapshot(holders.get(key)!.value) : saved[key];
    this.value = $state(earlier === undefined ? initial : (earlier as Value));
    holders.set(key, this);
  }
}

addEventListener('pagehide', () => {
  for (const [key, { value }] of holders) saved[key] = value;
  sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ [launch]: saved }));
});
