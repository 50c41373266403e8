// Rust functions go by their paths in the source, whichever of its two manglings the compiler used.

/** What the `#[entry]`, `#[exception]` and `#[interrupt]` macros put before a function's name. */
const RUNTIME_PREFIX = /(^|::)__(?:cortex_m_rt_|risc_v_rt__|xtensa_lx_rt_)(?=\w)/;

/** The function that such a macro adds to call the user's. It is not in the source. */
export const isTrampoline = (name: string): boolean =>
  name.endsWith('_trampoline') && RUNTIME_PREFIX.test(name);

/** The index of the `>` that closes the `<` at `start`, or else the name's length. */
function closingOf(name: string, start: number): number {
  let depth = 0;
  for (let at = start; at < name.length; at++) {
    if (name[at] === '<') depth++;
    else if (name[at] === '>' && name[at - 1] !== '-' && --depth === 0) return at;
  }
  return name.length;
}

/** A demangled path as the older mangling has it, without the arguments of a generic function. */
export function tidyRustName(demangled: string): string {
  let name = '';
  let from = 0;
  // The older mangling writes an impl block in another module as `::<impl Type>`.
  for (const { index } of demangled.matchAll(/::<(?!impl )/g)) {
    if (index < from) continue;
    name += demangled.slice(from, index);
    from = closingOf(demangled, index) + 1;
  }
  name += demangled.slice(from);
  // The newer one writes a method of `Motor` as `<Motor>::start`.
  const end = /^<\w+::/.test(name) ? closingOf(name, 0) : 0;
  if (end > 0 && !name.slice(0, end).includes(' as '))
    name = name.slice(1, end) + name.slice(end + 1);
  return name
    .replace(/\{(?:closure|async_fn|async_block)#\d+\}/g, '{{closure}}')
    .replace(RUNTIME_PREFIX, isTrampoline(name) ? '$&' : '$1');
}
