<!-- What one stack was spent on: as a picture, by function, and word by word. -->
<script lang="ts">
  import type { CorePlace } from '../../../../../app/crash/places.ts';
  import type { StackShare, StackUser } from '../../../../../app/crash/memory/model.ts';
  import { doubtOf } from '../../../../../app/crash/memory/render.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Badge from '../../../../widgets/Badge.svelte';
  import Empty from '../../../../widgets/Empty.svelte';
  import Failure from '../../../../widgets/Failure.svelte';
  import { formatCount } from '../../../../widgets/format.ts';
  import ListBox from '../../../../widgets/ListBox.svelte';
  import Loading from '../../../../widgets/Loading.svelte';
  import Split from '../../../../widgets/Split.svelte';
  import { coloursOf } from './colours.ts';
  import StackPicture from './StackPicture.svelte';
  import StackWords from './StackWords.svelte';
  import type { StackFocus } from './trail.svelte.ts';

  let { place, focus = $bindable() }: { place: CorePlace; focus: StackFocus | undefined } =
    $props();
  const stacks = new Query('memory.stacks', () => place);
  const chosen = $derived(
    stacks.value?.find(({ thread }) => thread === focus?.thread) ??
      stacks.value?.find(({ overflow }) => overflow !== null) ??
      stacks.value?.find(({ isFaulting }) => isFaulting) ??
      stacks.value?.[0],
  );
  const answer = new Query(
    'memory.stack',
    () => (chosen ? { ...place, thread: chosen.thread } : null),
    { keepAcross: ['thread'] },
  );
  const stack = $derived(answer.value);
  const lowest = $derived(Number(stack?.shares[0]?.address ?? 0));
  const address = $derived(
    (focus?.thread === stack?.thread ? focus?.address : undefined) ?? lowest,
  );
  const shareIndex = $derived(
    stack?.shares.findLastIndex((one) => Number(one.address) <= address) ?? -1,
  );
  const colourOf = $derived(coloursOf(stack?.users ?? []));

  const isSame = (
    a: StackShare | StackUser | undefined,
    b: StackShare | StackUser | undefined,
  ): boolean => a?.kind === b?.kind && a?.title === b?.title;
  const show = (at: number): void => void (focus = { thread: stack!.thread, address: at });
  const showUser = (index: number): void =>
    show(Number(stack!.shares.find((share) => isSame(share, stack!.users[index]))!.address));
</script>

{#if stacks.error ?? answer.error}
  <Failure message={(stacks.error ?? answer.error)!} />
{:else if stacks.value?.length === 0}
  <Empty title="This crash holds no stacks">
    Capture the registers, and the memory from the stack pointer up.
  </Empty>
{:else if stacks.value && stack}
  <div class="head column" class:late={answer.isLate}>
    <div class="row">
      <select
        aria-label="Stack"
        bind:value={() => chosen?.thread, (thread) => (focus = { thread: thread ?? null })}
      >
        {#each stacks.value as one (one.thread)}
          <option value={one.thread}>
            {one.name}{one.overflow === null ? '' : ' (overflowed)'}
          </option>
        {/each}
      </select>
      <p class="verdict grow small" title={stack.verdict}>{stack.verdict}</p>
    </div>
    {#if stack.shares.length > 0}
      <StackPicture
        {stack}
        selected={shareIndex}
        onSelect={(share) => show(Number(share.address))}
      />
    {/if}
  </div>
  {#if stack.shares.length > 0}
    <Split name="stack" initial={30}>
      {#snippet first()}
        <ListBox
          label="Stack use by function"
          items={stack.users}
          rowHeight={24}
          selected={stack.users.findIndex((user) => isSame(user, stack.shares[shareIndex]))}
          onSelect={showUser}
        >
          {#snippet row(user)}
            <div
              class="user row"
              style:--colour={colourOf(user)}
              style:--share="{(100 * user.size) / stack.users[0]!.size}%"
            >
              <span class="mono clip" title={user.title}>{user.title}</span>
              {#if user.count > 1}<span class="muted small nowrap">× {user.count}</span>{/if}
              {#if doubtOf(user)}<Badge tone="warning" title="This is {doubtOf(user)}">
                  ?
                </Badge>{/if}
              <span class="grow"></span>
              <span class="number small nowrap">{formatCount(user.size)} B</span>
            </div>
          {/snippet}
        </ListBox>
      {/snippet}
      {#snippet second()}
        {#key stack.thread}
          <StackWords
            {place}
            {stack}
            selected={Math.floor((address - lowest) / stack.wordSize)}
            onSelect={(word) => show(lowest + word * stack.wordSize)}
          />
        {/key}
      {/snippet}
    </Split>
  {/if}
{:else}
  <Loading title="Reading the stack…" />
{/if}

<style>
  .head {
    flex: none;
    gap: 4px;
    padding: 6px 16px 2px;
    border-bottom: 1px solid var(--border);
  }
  .head > .row {
    gap: 12px;
    margin-bottom: 3px;
  }
  select {
    flex: none;
    max-width: 38%;
  }
  .verdict {
    max-height: 34px;
    overflow: hidden;
    overflow-wrap: anywhere;
  }
  .user {
    gap: 6px;
    padding-bottom: 2px;
    background: linear-gradient(var(--colour) 0 0) bottom left / var(--share) 2px no-repeat;
  }
</style>
