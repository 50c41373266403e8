<script lang="ts">
  import type { WritePlan } from '../../../app/registers/write-plan.ts';
  import type { AttributeValue } from '../../../app/sensors/sampler.ts';
  import { call } from '../../shell/channels.svelte.ts';
  import { attempt } from '../../shell/notices.svelte.ts';
  import WriteDialog from './WriteDialog.svelte';

  const { id }: { id: number } = $props();
  let attributes = $state.raw<AttributeValue[]>();
  let plan = $state.raw<WritePlan>();

  const read = (): Promise<boolean> =>
    attempt(async () => (attributes = await call('registers.attributes', { id })));

  function review(
    event: SubmitEvent & { currentTarget: HTMLFormElement },
    attribute: string,
  ): void {
    event.preventDefault();
    const value = Number(new FormData(event.currentTarget).get('value'));
    void attempt(
      async () => (plan = await call('registers.planAttribute', { id, attribute, value })),
    );
  }
</script>

<aside class="column" aria-label="Attributes">
  <div class="row">
    <h2 class="grow">Attributes</h2>
    <button class="button" onclick={read}>Read them</button>
  </div>
  {#key attributes}
    {#each attributes ?? [] as { id: attribute, name, unit, value, choices } (attribute)}
      <form class="row" onsubmit={(event) => review(event, attribute)}>
        <label class="column grow">
          <span class="muted small">{name}{unit && ` (${unit})`}</span>
          {#if choices}
            <select name="value" required {value}>
              {#each choices as choice, at (at)}<option value={choice}>
                  {Number(choice.toPrecision(6))}
                </option>{/each}
            </select>
          {:else}
            <input name="value" type="number" step="any" placeholder="–" required {value} />
          {/if}
        </label>
        <button class="button" aria-label="Set {name}">Set…</button>
      </form>
    {:else}
      <p class="muted">
        {attributes ? 'This sensor binds none.' : 'Its ranges, rates and limits.'}
      </p>
    {/each}
  {/key}
</aside>

{#if plan}<WriteDialog {plan} onSent={read} onClose={() => (plan = undefined)} />{/if}

<style>
  aside {
    flex: 0 0 clamp(270px, 25%, 380px);
    gap: 10px;
    padding: 10px 16px;
    overflow: auto;
    border-left: 1px solid var(--border);
  }
  form {
    align-items: end;
  }
</style>
