<script lang="ts">
  import type { DumpChoice, MapChoice } from '../../../../app/chips/view/model.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Pager from '../../../widgets/Pager.svelte';
  import Sentence from '../../../widgets/Sentence.svelte';

  interface Props {
    map: MapChoice;
    before: DumpChoice;
    after: DumpChoice;
    onRegister: (path: string) => void;
  }

  const PAGE = 100;
  const { map, before, after, onRegister }: Props = $props();
  const differences = new Query('maps.compare', () => ({ map, before, after }));
  const all = $derived(differences.value ?? []);
  let wanted = $state(0);
  const offset = $derived(wanted < all.length ? wanted : 0);
</script>

<section>
  <div class="row">
    <h2 class="grow">Differences</h2>
    <Pager {offset} size={PAGE} total={all.length} onMove={(to) => (wanted = to)} />
  </div>
  {#if all.length > 0}
    <table aria-label="Differences">
      <thead><tr><th>Register</th><th>Before</th><th>After</th><th>Fields</th></tr></thead>
      <tbody>
        {#each all.slice(offset, offset + PAGE) as one (one.name)}
          <tr>
            <td><button class="link" onclick={() => onRegister(one.name)}>{one.name}</button></td>
            <td class="mono">{one.before ?? 'no value'}</td>
            <td class="mono">{one.after ?? 'no value'}</td>
            <td>
              {#each one.fields as field, index (index)}
                <div>
                  {field.name} <span class="muted">{field.before.text} →</span>
                  <strong>{field.after.text}</strong>
                </div>
              {/each}
            </td>
          </tr>
        {/each}
      </tbody>
    </table>
  {:else}
    <p class="muted">
      <Sentence
        text={differences.error ?? (differences.value ? 'The two are the same.' : 'Comparing…')}
      />
    </p>
  {/if}
</section>

<style>
  strong {
    color: var(--warning);
    font-weight: 600;
  }
</style>
