<!-- The words of a stack from its pointer upwards, each with its frame and its meaning. -->
<script lang="ts">
  import type { CorePlace } from '../../../../../app/crash/places.ts';
  import type { StackReport, StackWord } from '../../../../../app/crash/memory/model.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import { useAddressLinks } from '../../../../widgets/address-links.ts';
  import Copyable from '../../../../widgets/Copyable.svelte';
  import Failure from '../../../../widgets/Failure.svelte';
  import { moveInList } from '../../../../widgets/list-keys.ts';
  import RowWindow from '../../../../widgets/RowWindow.svelte';
  import { coloursOf } from './colours.ts';

  interface Props {
    place: CorePlace;
    stack: StackReport;
    /** Counted from the stack pointer. */
    selected: number;
    onSelect: (word: number) => void;
  }

  const ROW_HEIGHT = 20;
  const PAGE_WORDS = 128;
  const { place, stack, selected, onSelect }: Props = $props();
  const id = $props.id();
  const linkOf = useAddressLinks();
  let first = $state(0);
  let shown = $state(0);
  const from = $derived(Math.max(0, Math.floor(first / PAGE_WORDS) - 1) * PAGE_WORDS);
  const count = $derived((Math.ceil(shown / PAGE_WORDS) + 2) * PAGE_WORDS);
  const page = new Query(
    'memory.words',
    () => ({
      ...place,
      thread: stack.thread,
      first: from,
      count,
    }),
    { keepAcross: ['first', 'count'] },
  );
  const wordAt = (index: number): StackWord | undefined =>
    page.value?.words[index - page.value.first];
  const colourOf = $derived(coloursOf(stack.users));

  function onkeydown(event: KeyboardEvent): void {
    const index = moveInList(event, selected, stack.wordCount, shown - 1);
    if (index !== undefined) onSelect(index);
    else if (event.key === 'Enter' && event.target === event.currentTarget)
      linkOf(wordAt(selected)?.value ?? '')?.();
  }
</script>

{#if page.error}
  <Failure message={page.error} />
{:else}
  <RowWindow
    count={stack.wordCount}
    rowHeight={ROW_HEIGHT}
    current={selected}
    bind:first
    bind:shown
  >
    <div
      class="mono"
      role="grid"
      tabindex="0"
      aria-label="Words of the stack"
      aria-activedescendant={selected >= first && selected < first + shown && wordAt(selected)
        ? `${id}-${selected}`
        : undefined}
      {onkeydown}
    >
      {#each { length: shown }, offset (offset)}
        {@const index = first + offset}
        {@const word = wordAt(index)}
        {@const share = word && stack.shares[word.share]}
        {#if word && share}
          {@const begins = word.address === share.address}
          <!-- The grid takes the focus and the keys for its rows. -->
          <!-- svelte-ignore a11y_click_events_have_key_events, a11y_interactive_supports_focus -->
          <div
            id="{id}-{index}"
            role="row"
            aria-selected={index === selected}
            class:begins
            class:limit={word.address === stack.limit}
            style:height="{ROW_HEIGHT}px"
            style:--colour={colourOf(share)}
            onclick={() => onSelect(index)}
          >
            <span role="gridcell" class="clip" title={share.title}>
              {#if begins || offset === 0}
                <span class="muted">{share.frame ?? (share.kind === 'guess' ? '?' : '')}</span>
                {share.title}
              {/if}
            </span>
            <span
              role="rowheader"
              class:past={Number(word.address) < Number(stack.limit)}
              class="muted"
            >
              {word.address}
            </span>
            <span role="gridcell" class="value">
              {#if word.value === null}
                <span class="muted small">not captured</span>
              {:else}
                <Copyable value={word.value} linked={word.pointsAt !== null} />
              {/if}
            </span>
            <span
              role="gridcell"
              class="clip"
              title={[word.label, word.pointsAt].filter(Boolean).join(' → ')}
            >
              <span class={word.role ?? 'muted'}>{word.label ?? ''}</span>
              {#if word.pointsAt}<span class="muted">→ {word.pointsAt}</span>{/if}
            </span>
          </div>
        {/if}
      {/each}
    </div>
  </RowWindow>
{/if}

<style>
  [role='grid'] {
    height: 100%;
  }
  [role='grid']:focus-visible {
    outline-width: 1px;
    outline-offset: -1px;
  }
  [role='row'] {
    display: grid;
    grid-template-columns: minmax(0, 1fr) max-content minmax(11ch, max-content) minmax(0, 2.6fr);
    gap: 1.2ch;
    align-items: center;
    padding: 0 8px;
    border-left: 3px solid var(--colour);
    white-space: nowrap;
  }
  .begins {
    box-shadow: inset 0 1px var(--border);
  }
  .limit {
    box-shadow: inset 0 2px var(--danger);
  }
  .past {
    color: var(--danger);
  }
  [aria-selected='true'] {
    background: var(--accent-soft);
  }
  .value .small {
    font-family: var(--font);
  }
  .variable {
    color: var(--success);
  }
  .return-address {
    color: var(--warning);
  }
</style>
