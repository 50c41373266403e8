<!-- A box for the filter language. `value` follows what is typed, whenever that parses. -->
<script lang="ts">
  import { messageOf } from '../../../app/base/error.ts';
  import { parseFilters } from '../../../app/bench/logs/filter.ts';

  interface Props {
    label: string;
    placeholder: string;
    value: string;
    /** The filters that it will be used with. */
    others: string[];
    onEnter: (event: KeyboardEvent) => void;
    onLeave: () => void;
  }

  const TYPING_PAUSE_MS = 150;

  let { label, placeholder, value = $bindable(), others, onEnter, onLeave }: Props = $props();
  let input: HTMLInputElement;
  let text = $derived(value);
  let timer: ReturnType<typeof setTimeout>;
  let problem = $state<string>();

  export const select = (): void => input.select();

  function apply(): boolean {
    clearTimeout(timer);
    try {
      parseFilters([...others, text]);
      value = text;
      return true;
    } catch (error) {
      problem = messageOf(error);
      return false;
    }
  }

  function oninput(): void {
    problem = undefined;
    clearTimeout(timer);
    timer = setTimeout(apply, TYPING_PAUSE_MS);
  }

  function onkeydown(event: KeyboardEvent): void {
    if (event.key === 'Enter' && apply()) onEnter(event);
    if (event.key === 'Escape' && text === '') onLeave();
  }
</script>

<div class="column grow">
  <input
    type="search"
    maxlength="1000"
    spellcheck="false"
    aria-label={label}
    aria-invalid={problem !== undefined}
    {placeholder}
    bind:this={input}
    bind:value={text}
    {oninput}
    {onkeydown}
  />
  {#if problem}<p class="small" role="alert">{problem}</p>{/if}
</div>

<style>
  div {
    position: relative;
  }
  input[aria-invalid='true'] {
    border-color: var(--danger);
    outline-color: var(--danger);
  }
  p {
    position: absolute;
    top: calc(100% + 3px);
    z-index: 3;
    padding: 4px 8px;
    border-radius: var(--radius);
    background: var(--danger-soft);
    box-shadow: var(--shadow);
    color: var(--danger);
    overflow-wrap: anywhere;
  }
</style>
