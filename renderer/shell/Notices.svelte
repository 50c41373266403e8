<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import Callout from '../widgets/Callout.svelte';
  import Sentence from '../widgets/Sentence.svelte';
  import { attempt, dismiss, notices } from './notices.svelte.ts';
  import { offerUndo } from './undo.svelte.ts';

  const MAX_DETAILS = 200;

  offerUndo();
</script>

<div class="notices column" role="status">
  {#each notices as { id, tone, text, details, action } (id)}
    <div class="notice">
      <Callout {tone}>
        <p class="wrap"><Sentence {text} /></p>
        {#if details.length > 0}
          <ul class="small">
            {#each details.slice(0, MAX_DETAILS) as detail, index (index)}
              <li class="wrap"><Sentence text={detail} /></li>
            {/each}
            {#if details.length > MAX_DETAILS}<li>and {details.length - MAX_DETAILS} more</li>{/if}
          </ul>
        {/if}
        {#snippet actions()}
          {#if action}<button
              class="button"
              onclick={() => {
                void attempt(() => action.run());
                dismiss(id);
              }}
            >
              {action.title}
            </button>{/if}
          <button class="button quiet" aria-label="Dismiss" onclick={() => dismiss(id)}>
            <X />
          </button>
        {/snippet}
      </Callout>
    </div>
  {/each}
</div>

<style>
  .notices {
    position: fixed;
    right: 14px;
    /* Above the status bar, and the line of facts that most views end in. */
    bottom: 60px;
    z-index: 10;
    gap: 8px;
    width: 420px;
  }
  .notice {
    border-radius: var(--radius);
    box-shadow: var(--shadow);
  }
  ul {
    display: grid;
    gap: 4px;
    max-height: 150px;
    margin-top: 4px;
    overflow: auto;
  }
</style>
