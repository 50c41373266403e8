<!-- Instructions under their source lines, with one of them marked. -->
<script lang="ts">
  import { baseName } from '../../../../../app/base/text.ts';
  import {
    MARK_TEXTS,
    type ListedLine,
    type Listing,
  } from '../../../../../app/firmware/disassembly/line.ts';
  import { useAddressLinks } from '../../../../widgets/address-links.ts';
  import Badge from '../../../../widgets/Badge.svelte';
  import Empty from '../../../../widgets/Empty.svelte';
  import Failure from '../../../../widgets/Failure.svelte';
  import Loading from '../../../../widgets/Loading.svelte';

  const { listing, error }: { listing: Listing | undefined; error: string | undefined } = $props();
  const linkOf = useAddressLinks();
  let viewport = $state<HTMLElement>();
  let followed = $state<string>();
  const marked = $derived(listing?.lines.find(({ mark }) => mark)?.address);

  function centre(address: string | undefined): void {
    const row = viewport?.querySelector<HTMLElement>(`[data-address="${address}"]`);
    if (row) viewport!.scrollTop = row.offsetTop - viewport!.clientHeight * 0.55;
  }

  $effect(() => {
    followed = undefined;
    centre(marked);
  });

  /** A branch within the listing scrolls there; any other target opens in the memory view. */
  function follow({ target }: ListedLine): void {
    if (!listing!.lines.some(({ address }) => address === target)) return linkOf(target!)?.();
    followed = target!;
    centre(followed);
  }
</script>

{#if error}
  <Failure message={error} />
{:else if !listing}
  <Loading title="Disassembling…" />
{:else if listing.lines.length === 0}
  <Empty title="No instructions">{listing.problem}</Empty>
{:else}
  {#if listing.problem}<p class="note doubt small">{listing.problem}</p>{/if}
  <!-- The keyboard needs the focus here to scroll. -->
  <!-- svelte-ignore a11y_no_noninteractive_tabindex -->
  <div
    class="viewport grow mono"
    role="region"
    aria-label="Disassembly"
    tabindex="0"
    bind:this={viewport}
  >
    {#each listing.lines as line (line.address)}
      {#if line.label}<div class="label clip" title={line.label}>{line.label}:</div>{/if}
      {#if line.source}
        {@const { file, line: number, text, function: name } = line.source}
        <div class="source clip" title="{file}:{number}{name ? `, in ${name}` : ''}">
          <span class="muted">{baseName(file)}:{number}</span>
          {text ?? (name === listing.function ? '' : name)}
        </div>
      {/if}
      <div
        class="line"
        class:fault={line.mark === 'fault'}
        class:followed={line.address === followed}
        aria-current={line.mark ? 'step' : undefined}
        data-address={line.address}
      >
        <span class="muted" title={line.encoding}>{line.address}</span>
        <span class="encoding muted">{line.encoding}</span>
        <span class="mnemonic" class:muted={line.isData}>{line.mnemonic}</span>
        <span class="operands">{line.operands}</span>
        {#if line.target}
          <button class="link clip" title={line.note ?? line.target} onclick={() => follow(line)}>
            {line.note ?? line.target}
          </button>
        {:else if line.note}
          <span class="muted clip">{line.note}</span>
        {/if}
        {#if line.mark && line.mark !== 'here'}
          <Badge tone={line.mark === 'fault' ? 'danger' : 'warning'}>{MARK_TEXTS[line.mark]}</Badge>
        {/if}
      </div>
    {/each}
  </div>
{/if}

<style>
  .viewport {
    position: relative;
    container-type: inline-size;
    overflow: auto;
    line-height: 19px;
  }
  .viewport > div,
  .note {
    padding: 0 12px;
  }
  .note {
    padding-block: 4px;
  }
  .doubt {
    background: var(--warning-soft);
    color: var(--warning);
  }
  .label {
    color: var(--code-name);
    font-weight: 700;
  }
  .source {
    background: var(--surface-side);
  }
  .line {
    display: flex;
    gap: 1.2ch;
    align-items: center;
    white-space: nowrap;
  }
  .encoding {
    flex: 0 0 9ch;
  }
  .mnemonic {
    flex: none;
    min-width: 7ch;
  }
  .mnemonic:not(.muted) {
    color: var(--code-keyword);
  }
  .operands {
    flex: none;
    min-width: 14ch;
  }
  .followed {
    background: var(--accent-soft);
  }
  [aria-current] {
    background: var(--warning-soft);
    box-shadow: inset 3px 0 var(--warning);
    font-weight: 700;
  }
  .fault {
    background: var(--danger-soft);
    box-shadow: inset 3px 0 var(--danger);
  }
  @container (width < 600px) {
    .encoding {
      display: none;
    }
  }
</style>
