<!-- What a snapshot holds beyond Pigweed's fields, decoded with the project's .proto files. -->
<script lang="ts">
  import FileCode from '@lucide/svelte/icons/file-code';
  import type { CorePlace } from '../../../../../app/crash/places.ts';
  import { call } from '../../../../shell/channels.svelte.ts';
  import { offerCommands } from '../../../../shell/commands.svelte.ts';
  import { attempt } from '../../../../shell/notices.svelte.ts';
  import { chooseFiles } from '../../../../shell/open-files.svelte.ts';
  import { Query } from '../../../../shell/query.svelte.ts';
  import Alert from '../../../../widgets/Alert.svelte';
  import Callout from '../../../../widgets/Callout.svelte';
  import DataNodes from './DataNodes.svelte';
  import ProtoDialog from './ProtoDialog.svelte';

  const STEP = 20;
  const { place }: { place: CorePlace } = $props();
  const data = new Query('projectData.fields', () => place);
  let isManaging = $state(false);
  let limit = $state(STEP);

  const choose = (messages: string[]): Promise<boolean> =>
    attempt(() => call('projectData.chooseMessages', { ...place, messages }));

  offerCommands('crashes', () => [
    { title: "Show the project's .proto files…", run: () => (isManaging = true) },
  ]);
</script>

{#if data.error}
  <Alert message={data.error} />
{:else if data.value && data.value.sections.length > 0}
  {@const { sections, messages, rivals, problems, chosen } = data.value}
  <section aria-label="Project fields">
    <div class="row">
      <h2 class="nowrap">Project fields</h2>
      <span class="grow clip muted small">
        {messages.length > 0 ? `as ${messages.join(', ')}` : ''}
      </span>
      <button class="button quiet link" onclick={() => (isManaging = true)}>
        <FileCode />.proto files…
      </button>
    </div>
    {#if messages.length + rivals.length === 0}
      <Callout tone="accent">
        These fields are shown raw. Drop the .proto file that declares them to see names and values.
        {#snippet actions()}<button class="button" onclick={chooseFiles}>
            Add a .proto…
          </button>{/snippet}
      </Callout>
    {/if}
    {#if problems.length > 0}
      <Callout tone="warning">
        <p class="wrap">{problems.join(' ')}</p>
        <div class="row choices">
          {#each rivals as name (name)}
            <button
              class="button"
              onclick={() => choose([...chosen.filter((other) => !rivals.includes(other)), name])}
            >
              Use {name}
            </button>
          {/each}
        </div>
      </Callout>
    {/if}
    {#each sections.slice(0, limit) as { path, title, fields } (path)}
      <div>
        {#if path !== '' || sections.length > 1}<h3 class="clip" {title}>
            {title}
          </h3>{/if}
        <DataNodes nodes={fields} depth={0} />
      </div>
    {/each}
    {#if sections.length > limit}
      <button class="link" onclick={() => (limit += 5 * STEP)}>
        Show more ({sections.length - limit})
      </button>
    {/if}
  </section>
{/if}
{#if isManaging}
  <ProtoDialog
    chosen={data.value?.chosen ?? []}
    onChoose={choose}
    onClose={() => (isManaging = false)}
  />
{/if}

<style>
  section {
    flex: none;
  }
  h3 {
    margin: 0;
    padding-bottom: 2px;
    border-bottom: 1px solid var(--border);
    font-size: var(--size);
    font-weight: 600;
  }
  .choices {
    flex-wrap: wrap;
  }
  .choices > .button {
    margin-top: 6px;
  }
</style>
