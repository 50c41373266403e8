<!-- The store's copy of what a log said before a crash was printed in it. -->
<script lang="ts">
  import type { StoredCrash } from '../../../../app/crash/groups/model.ts';
  import Empty from '../../../widgets/Empty.svelte';

  const { printed }: { printed: NonNullable<StoredCrash['printed']> } = $props();
  const place = $derived(`row ${printed.row + 1} of ${printed.log}`);
</script>

{#if printed.linesBefore === ''}
  <Empty title="No lines came before this crash">It begins in {place}.</Empty>
{:else}
  <div class="page" {@attach (page) => void (page.scrollTop = page.scrollHeight)}>
    <pre class="mono wrap">{printed.linesBefore}</pre>
    <p class="muted">
      The crash begins here, in {place}. These lines were copied when it was stored.
    </p>
  </div>
{/if}

<style>
  pre {
    margin: 0;
  }
</style>
