<script lang="ts">
  import { parseQuantity } from '../../../../app/chips/registers/parse-value.ts';
  import type { WritePlan } from '../../../../app/chips/session/write-plan.ts';
  import type { AttributeValue } from '../../../../app/chips/sensors/sampler.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';
  import WriteDialog from './WriteDialog.svelte';

  const { id }: { id: number } = $props();
  let attributes = $state.raw<AttributeValue[]>();
  let plan = $state.raw<WritePlan>();
  /** What the user has typed or chosen, by attribute. A reading does not replace it. */
  const typed = $state<Record<string, string | undefined>>({});
  let planned: { attribute: string; text: string };
  const planning = new Work();

  const read = (): Promise<boolean> =>
    attempt(async () => (attributes = await call('registers.attributes', { id })));
  const textOf = ({ id: attribute, rounded, value }: AttributeValue): string =>
    typed[attribute] ?? String(rounded ?? value ?? '');

  function review(event: SubmitEvent, one: AttributeValue): void {
    event.preventDefault();
    const [attribute, text] = [one.id, textOf(one)];
    void planning.run(async () => {
      const value = parseQuantity(text, one.unit);
      plan = await call('registers.planAttribute', { id, attribute, value });
      planned = { attribute, text };
    });
  }

  async function onSent(): Promise<void> {
    const { attribute, text } = planned;
    if ((await read()) && typed[attribute] === text) typed[attribute] = undefined;
  }
</script>

<aside class="column" aria-label="Attributes">
  <div class="row">
    <h2 class="grow">Attributes</h2>
    <button class="button" onclick={read}>Read them</button>
  </div>
  <Alert message={planning.error} />
  {#each attributes ?? [] as one (one.id)}
    <form class="row" onsubmit={(event) => review(event, one)}>
      <label class="column grow">
        <span class="muted small">{one.name}{one.unit && ` (${one.unit})`}</span>
        {#if one.choices}
          <select required bind:value={() => textOf(one), (text) => (typed[one.id] = text)}>
            {#each one.choices as choice, at (at)}
              <option value={String(choice)}>{Number(choice.toPrecision(6))}</option>
            {/each}
          </select>
        {:else}
          <!-- A browser's number box would drop what it does not like, and turn 60,5 into 605. -->
          <input
            role="spinbutton"
            inputmode="decimal"
            placeholder="–"
            bind:value={() => textOf(one), (text) => (typed[one.id] = text)}
          />
        {/if}
      </label>
      <button class="button" aria-label="Set {one.name}">Set…</button>
    </form>
  {:else}
    <p class="muted">{attributes ? 'This sensor binds none.' : 'Its ranges, rates and limits.'}</p>
  {/each}
</aside>

{#if plan}<WriteDialog {id} {plan} {onSent} onClose={() => (plan = undefined)} />{/if}

<style>
  aside {
    flex: 0 0 clamp(240px, 25%, 380px);
    gap: 10px;
    padding: 10px 16px;
    overflow: auto;
    border-left: 1px solid var(--border);
  }
  form {
    align-items: end;
  }
</style>
