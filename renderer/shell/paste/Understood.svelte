<!-- The registers and stack words that were read. A register can be corrected, added or removed. -->
<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import { untrack } from 'svelte';
  import { addressFromBigInt } from '../../../app/base/address.ts';
  import { plural } from '../../../app/base/text.ts';
  import type { Corrections } from '../../../app/crash/formats/fault-text/corrections.ts';
  import type { Understood } from '../../../app/crash/paste/model.ts';

  interface Props {
    understood: Understood;
    corrections: Corrections;
    /** The line of the register that has the focus. */
    litLine: number | null;
    hasBadValue: boolean;
  }

  let {
    understood,
    corrections = $bindable(),
    litLine = $bindable(),
    hasBadValue = $bindable(),
  }: Props = $props();
  /** What is in the boxes that the user has typed in. It holds until the corrections are replaced. */
  let typed = $derived<Record<string, string>>((void corrections, {}));

  const { printer, isHalted, stack } = $derived(understood);
  const numberOf = (text: string): number | undefined => {
    const digits = /^\s*(?:0x)?([\da-f]{1,16})h?\s*$/i.exec(text)?.[1];
    const value = digits === undefined ? NaN : addressFromBigInt(BigInt(`0x${digits}`));
    return Number.isSafeInteger(value) ? value : undefined;
  };
  // The order is fixed, since a box that moves loses the focus.
  const registers = $derived(
    understood.names.flatMap((name) => {
      const read = understood.registers.find((one) => one.name === name);
      if (name in typed) return { name, value: '', line: null, ...read };
      return read && corrections.registers[name] !== null ? read : [];
    }),
  );
  const addable = $derived(
    understood.names.filter((name) => registers.every((one) => one.name !== name)),
  );
  const isBad = (name: string): boolean => name in typed && numberOf(typed[name]!) === undefined;
  const isCorrected = $derived(
    Object.keys({ ...typed, ...corrections.registers }).length > 0 || 'family' in corrections,
  );
  $effect(() => void (hasBadValue = registers.some(({ name }) => isBad(name))));

  function type(name: string, text: string): void {
    typed = { ...typed, [name]: text };
    const value = numberOf(text);
    if (value !== undefined) corrections.registers[name] = value;
  }

  function remove(name: string): void {
    typed = Object.fromEntries(Object.entries(typed).filter(([other]) => other !== name));
    corrections.registers[name] = null;
  }
</script>

<section class="column" aria-label="What was understood">
  <div class="row">
    <span class="grow">
      Read as
      <b>{printer ?? (isHalted ? "a debugger's list" : 'a hand-written handler')}</b>
    </span>
    {#if isCorrected}
      <button class="link nowrap" onclick={() => (corrections = { registers: {} })}>
        Undo corrections
      </button>
    {/if}
    <select
      aria-label="Processor"
      bind:value={
        () => corrections.family ?? understood.family,
        (family) => (corrections = { family, registers: {} })
      }
    >
      {#each understood.processors as { family, name } (family)}
        <option value={family}>{name}</option>
      {/each}
    </select>
  </div>
  <div class="registers">
    {#each registers as { name, value, line } (name)}
      <div class="register row" class:corrected={line === null}>
        <span class="name mono">{name}</span>
        <input
          class="mono grow"
          aria-label={name}
          aria-invalid={isBad(name)}
          title={line === null ? 'Corrected' : `From line ${line + 1}`}
          placeholder="hex"
          spellcheck="false"
          value={typed[name] ?? value}
          oninput={(event) => type(name, event.currentTarget.value)}
          onfocus={() => (litLine = line)}
          onblur={() => (litLine = null)}
          {@attach (box) => void (untrack(() => typed[name] === '') && box.focus())}
        />
        <button class="button quiet" aria-label="Remove {name}" onclick={() => remove(name)}>
          <X />
        </button>
      </div>
    {/each}
    <select
      aria-label="Add a register"
      onchange={({ currentTarget: list }) => (type(list.value, ''), (list.value = ''))}
    >
      <option value="">Add a register…</option>
      {#each addable as name (name)}<option>{name}</option>{/each}
    </select>
  </div>
  {#if hasBadValue}<p class="error-text small" role="alert">A value must be a hex number.</p>{/if}
  {#if stack.length > 0}
    <details>
      <summary>
        {plural(stack.flatMap(({ words }) => words).length, 'word')} of the stack, from
        <span class="mono">{stack[0]!.address}</span>
      </summary>
      <pre class="mono small">{stack
          .map(({ address, words, line }) => `${address}: ${words.join(' ')}  line ${line + 1}`)
          .join('\n')}</pre>
    </details>
  {/if}
</section>

<style>
  section {
    flex: none;
    gap: 8px;
    padding-top: 12px;
    border-top: 1px solid var(--border);
  }
  .registers {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(196px, 1fr));
    gap: 3px 10px;
  }
  .register {
    gap: 4px;
  }
  .name {
    width: 74px;
    text-align: right;
  }
  .corrected .name {
    color: var(--accent);
    font-weight: 700;
  }
  input {
    width: 0;
  }
  input[aria-invalid='true'] {
    border-color: var(--danger);
  }
  .button {
    padding: 0 2px;
  }
  pre {
    overflow-x: auto;
  }
</style>
