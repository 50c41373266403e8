<script lang="ts">
  import { baseName, plural } from '../../../../../app/base/text.ts';
  import { call } from '../../../../shell/channels.svelte.ts';
  import { attempt } from '../../../../shell/notices.svelte.ts';
  import { chooseFiles } from '../../../../shell/open-files.svelte.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Alert from '../../../../widgets/Alert.svelte';
  import Callout from '../../../../widgets/Callout.svelte';
  import Dialog from '../../../../widgets/Dialog.svelte';
  import { toggled } from '../../../../widgets/toggled.ts';

  interface Props {
    chosen: string[];
    onChoose: (messages: string[]) => Promise<boolean>;
    onClose: () => void;
  }

  const { chosen, onChoose, onClose }: Props = $props();
  const protos = new Query('projectData.protos', () => ({}));
  // `chosen` follows a tick only after a while, and the next tick must not drop that one.
  let picked = $state.raw<string[]>();
  const ticked = $derived(picked ?? chosen);

  async function toggle(name: string): Promise<void> {
    picked = toggled(ticked, name);
    if (!(await onChoose(picked))) picked = undefined;
  }
</script>

<Dialog title="The project's .proto files" {onClose}>
  <p class="muted">
    Snout keeps their text and finds the messages that fit each snapshot. Tick a message to prefer
    it for every crash of this project.
  </p>
  <Alert message={protos.error} />
  <ul>
    {#each protos.value ?? [] as { source, imports, messages, warnings } (source)}
      <li class="column">
        <div class="row">
          <strong class="clip" title={source}>{baseName(source)}</strong>
          <span class="grow clip muted small" title={imports.join('\n')}>
            {imports.length > 0 ? `with ${plural(imports.length, 'import')}` : ''}
          </span>
          <button
            class="button quiet"
            aria-label="Remove {source}"
            onclick={() => attempt(() => call('projectData.removeProto', { source }))}
          >
            Remove
          </button>
        </div>
        {#each messages as name (name)}
          <label class="row">
            <input
              type="checkbox"
              checked={ticked.includes(name)}
              onchange={() => toggle(name)}
            /><code class="clip">{name}</code>
          </label>
        {:else}
          <span class="muted small">It declares no fields in the ranges left to projects.</span>
        {/each}
        {#if warnings.length > 0}<Callout tone="warning">
            <span class="wrap small">{warnings.join('\n')}</span>
          </Callout>{/if}
      </li>
    {:else}
      {#if protos.value}<li class="muted">There are none yet.</li>{/if}
    {/each}
  </ul>
  <div class="row">
    <button class="button" onclick={chooseFiles}>Add…</button>
    <span class="grow"></span>
    <button class="button primary" onclick={onClose}>Done</button>
  </div>
</Dialog>

<style>
  ul {
    max-height: 46vh;
    overflow: auto;
  }
  li {
    gap: 4px;
    padding: 6px 0;
    border-top: 1px solid var(--border);
  }
</style>
