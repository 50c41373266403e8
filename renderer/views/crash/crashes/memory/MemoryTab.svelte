<!-- All that is known of memory: its areas, their bytes, and what the selected one is. -->
<script lang="ts">
  import { hex } from '../../../../../app/base/address.ts';
  import type { CorePlace } from '../../../../../app/crash/places.ts';
  import type { AreaReport } from '../../../../../app/crash/memory/model.ts';
  import { offerCommands } from '../../../../shell/commands.svelte.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Badge from '../../../../widgets/Badge.svelte';
  import Copyable from '../../../../widgets/Copyable.svelte';
  import Empty from '../../../../widgets/Empty.svelte';
  import Failure from '../../../../widgets/Failure.svelte';
  import { formatSize } from '../../../../widgets/format.ts';
  import HexView from '../../../../widgets/HexView.svelte';
  import ListBox from '../../../../widgets/ListBox.svelte';
  import Loading from '../../../../widgets/Loading.svelte';
  import Sentence from '../../../../widgets/Sentence.svelte';
  import Split from '../../../../widgets/Split.svelte';
  import Listing from './Listing.svelte';

  interface Props {
    place: CorePlace;
    address: number | undefined;
    onShowStack: (thread: number | null, address: number) => void;
  }

  /** How much is shown around an address that no area holds. */
  const PAGE_BYTES = 4096;
  const KINDS = { stack: 'stack', region: 'region', code: 'ELF', constants: 'ELF' };
  let { place, address = $bindable(), onShowStack }: Props = $props();
  const areas = new Query('memory.areas', () => place);
  let picked = $state(-1);
  const holds = (one: AreaReport | undefined, at: number): boolean =>
    one !== undefined && at >= Number(one.address) && at < Number(one.address) + one.size;
  const at = $derived(address ?? (areas.value?.[0] && Number(areas.value[0].address)));
  // Areas may overlap, and the one that was picked stays.
  const index = $derived(
    at === undefined
      ? -1
      : holds(areas.value?.[picked], at)
        ? picked
        : (areas.value?.findIndex((one) => holds(one, at)) ?? -1),
  );
  const area = $derived(areas.value?.[index]);
  const start = $derived(
    area ? Number(area.address) : Math.floor((at ?? 0) / PAGE_BYTES) * PAGE_BYTES,
  );
  const end = $derived(start + (area?.size ?? PAGE_BYTES));

  let wanted = $state<{ address: number; length: number }>();
  let prefersBytes = $state(false);
  const showsCode = $derived(area?.kind === 'code' && !prefersBytes);
  const bytes = new Query('memory.window', () => (wanted ? { ...place, ...wanted } : null), {
    keepAcross: ['address', 'length'],
  });
  const about = new Query('memory.describe', () =>
    at === undefined ? null : { ...place, address: at },
  );
  const code = new Query('memory.codeAt', () => (showsCode ? { ...place, address: at! } : null), {
    keepAcross: ['address'],
  });

  let input = $state<HTMLInputElement>();
  let text = $state('');
  /** What the user has asked to go to. Selecting another address takes that back. */
  let sought = $derived<string | undefined>(void address);
  const found = new Query('memory.find', () =>
    sought === undefined ? null : { ...place, text: sought },
  );
  $effect(() => {
    if (found.value !== undefined) [address, sought] = [found.value, undefined];
  });

  function goTo(event: SubmitEvent): void {
    event.preventDefault();
    sought = text;
  }

  offerCommands('crashes', () => [
    { title: 'Go to an address or symbol', keys: 'Ctrl+G', run: () => input?.select() },
  ]);
</script>

{#if areas.error}
  <Failure message={areas.error} />
{:else if areas.value && at === undefined}
  <Empty title="This crash holds no memory">
    Capture the stacks or all of RAM with it. With the firmware's ELF, code and constants show here
    too.
  </Empty>
{:else if areas.value}
  <Split name="memory" initial={22}>
    {#snippet first()}
      <form class="column" onsubmit={goTo}>
        <input
          class="mono"
          aria-label="Go to an address, register or symbol"
          aria-invalid={found.error !== undefined}
          placeholder="Address or symbol"
          maxlength="1000"
          spellcheck="false"
          bind:this={input}
          bind:value={text}
          oninput={() => (sought = undefined)}
        />
        {#if found.error}<p class="error-text small wrap" role="alert">
            <Sentence text={found.error} />
          </p>{/if}
      </form>
      <ListBox
        label="Areas of memory"
        items={areas.value!}
        rowHeight={38}
        selected={index}
        onSelect={(chosen) => ([picked, address] = [chosen, Number(areas.value![chosen]!.address)])}
      >
        {#snippet row(one)}
          <div class="row">
            <span class="grow clip" title={one.name}>{one.name}</span>
            <span class="muted small">{KINDS[one.kind]}</span>
          </div>
          <div class="row muted small nowrap">
            <span class="grow mono">{one.address}</span>{formatSize(one.size)}
          </div>
        {/snippet}
      </ListBox>
    {/snippet}
    {#snippet second()}
      <div class="bar row small nowrap">
        {#if !area}
          <Badge tone="warning">not captured</Badge>
          <span class="clip">
            The crash does not hold this address. <code>··</code> is an unknown byte.
          </span>
        {:else if KINDS[area.kind] === 'ELF'}
          <Badge>from the ELF</Badge>
          <span class="grow clip">{area.name} is read-only, so these are the bytes as built.</span>
        {:else}
          <Badge tone="success">captured</Badge>
          <span class="grow clip">{area.name}</span>
        {/if}
        {#if area?.kind === 'code'}
          <button class="link" onclick={() => (prefersBytes = !prefersBytes)}>
            Show {showsCode ? 'bytes' : 'instructions'}
          </button>
        {/if}
      </div>
      {#if showsCode}
        <Listing listing={code.value} error={code.error} />
      {:else if bytes.error}
        <Failure message={bytes.error} />
      {:else}
        {#key start}
          <HexView
            label="Bytes"
            {start}
            {end}
            data={bytes.value}
            onWindow={(range) => (wanted = range)}
            bind:selected={() => at, (chosen) => (address = chosen)}
          />
        {/key}
      {/if}
      <p class="bar facts row small nowrap" role="group" aria-label="Selected address">
        <Copyable value={hex(at!, 8)} linked={false} />
        {#if about.value}
          {@const { name, word, pointsAt, stack } = about.value}
          <span class="clip" title={name}>{name ?? ''}</span>
          {#if word && !showsCode}
            <span><span class="muted">holds</span> <Copyable value={word} /></span>
            <span class="muted clip" title={pointsAt}>
              {pointsAt ? `→ ${pointsAt}` : `= ${BigInt(word)}`}
            </span>
          {/if}
          <span class="grow"></span>
          {#if stack}
            <button class="link" onclick={() => onShowStack(stack.thread, at!)}>
              Show in the stack
            </button>
          {/if}
        {/if}
      </p>
    {/snippet}
  </Split>
{:else}
  <Loading title="Reading the memory…" />
{/if}

<style>
  form {
    flex: none;
    gap: 4px;
    padding: 6px 8px 6px 16px;
  }
  .bar {
    flex: none;
    height: 28px;
    padding: 0 12px;
    border-bottom: 1px solid var(--border);
  }
  .facts {
    gap: 14px;
    border-top: 1px solid var(--border);
    border-bottom: 0;
  }
</style>
