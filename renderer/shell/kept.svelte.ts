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
const readers: Record<string, () => unknown> = {};

/** Gives what was kept under the key, and keeps what `read` gives from now on. */
function keep<Value>(key: string, read: () => Value): Value | undefined {
  const earlier = key in readers ? $state.snapshot(readers[key]!()) : saved[key];
  readers[key] = read;
  return earlier as Value | undefined;
}

/**
 * State that survives a reload of this window, and the component that holds it: a filter, a tab, a
 * selection. It must be plain JSON, and what it names may be gone after a reload.
 */
export class Kept<Value> {
  value: Value;

  constructor(key: string, initial: Value) {
    const earlier = keep(key, () => this.value);
    this.value = $state(earlier === undefined ? initial : earlier);
  }
}

/** The same for fields of a class. Call it in the constructor. */
export function keepFields<Owner extends object>(
  key: string,
  owner: Owner,
  fields: (keyof Owner)[],
): void {
  Object.assign(
    owner,
    keep(key, () => Object.fromEntries(fields.map((field) => [field, owner[field]]))),
  );
}

addEventListener('pagehide', () => {
  for (const [key, read] of Object.entries(readers)) saved[key] = read();
  sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ [launch]: saved }));
});
