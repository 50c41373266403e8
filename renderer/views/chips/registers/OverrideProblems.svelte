<!-- An override that does not apply leaves its register unprotected, so this is always shown. -->
<script lang="ts">
  import { plural } from '../../../../app/base/text.ts';
  import Callout from '../../../widgets/Callout.svelte';
  import { chip } from './chip.svelte.ts';

  const SHOWN = 3;
  const problems = $derived(chip.summary?.overrideProblems ?? []);
</script>

{#if problems.length > 0}
  <Callout tone="warning">
    <div role="alert">
      <strong>Some overrides are not applied.</strong> Snout may read a register that they were
      meant to guard.
      {#each problems.slice(0, SHOWN) as problem, at (at)}<p class="wrap small">{problem}</p>{/each}
      {#if problems.length > SHOWN}
        <p class="small">The map's problems list {plural(problems.length - SHOWN, 'other')}.</p>
      {/if}
    </div>
  </Callout>
{/if}
