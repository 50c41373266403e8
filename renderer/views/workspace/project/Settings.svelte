<script lang="ts">
  import { baseName } from '../../../../app/base/text.ts';
  import { showCommand } from '../../../../app/workspace/project/task.ts';
  import type { ProjectSummary } from '../../../../app/workspace/project/types.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt, copy, notify } from '../../../shell/notices.svelte.ts';
  import { project } from '../../../shell/project.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';
  import Switch from '../../../widgets/Switch.svelte';
  import EditorForm from './EditorForm.svelte';
  import { view } from './view.svelte.ts';

  const { summary }: { summary: ProjectSummary } = $props();
  const clangd = new Query('project.clangdCommand', () => (void project.changes, {}));
  const command = $derived(clangd.value && showCommand(clangd.value));
  const revoke = (): unknown =>
    attempt(() => call('project.setTrust', { root: summary.root, isTrusted: false }));

  async function setUpVsCode(): Promise<void> {
    const changes = await call('project.setUpVsCode', {});
    const written = changes.filter(({ outcome }) => outcome !== 'unchanged');
    const names = written.map(({ path }) => baseName(path)).join(', ');
    const backups = written.flatMap(({ backup }) =>
      backup ? `The earlier file is kept as ${backup}.` : [],
    );
    notify(
      'success',
      names ? `Wrote ${names} in .vscode.` : 'The settings are up to date.',
      backups,
    );
  }
</script>

<div class="page">
  <section>
    <h2>This project</h2>
    <dl class="facts">
      <dt class="muted">Root</dt>
      <dd class="row">
        <Copyable value={summary.root} />
        {#if summary.foundBy}<span class="muted nowrap">marked by {summary.foundBy}</span>{/if}
        <button class="link" onclick={() => attempt(() => call('project.close', {}))}>
          Close the project
        </button>
      </dd>
      <dt class="muted">Environment</dt>
      <dd>
        {#if summary.environment}<Copyable value={summary.environment} />
        {:else if summary.isBootstrap}Not bootstrapped yet. Run the bootstrap task.
        {:else}Tasks get the variables that Snout was started with.{/if}
      </dd>
      <dt class="muted">Trust</dt>
      <dd class="row">
        {#if summary.isTrusted}
          Its tasks can run. <button class="link" onclick={revoke}>Take the trust back</button>
        {:else}
          Nothing in it runs.
          <button class="link" onclick={() => (view.afterTrust = () => {})}>Trust it…</button>
        {/if}
      </dd>
      <dt class="muted">Refresh</dt>
      <dd>
        <label class="row">
          <Switch
            isOn={summary.regenerates}
            change={(regenerates) => call('project.setRegenerates', { regenerates })}
          />
          Run the build's generator when a build file changes{summary.isTrusted
            ? ''
            : ', once the folder is trusted'}
        </label>
      </dd>
    </dl>
  </section>
  <section>
    <h2>Code intelligence</h2>
    <p class="muted">Give your editor this command. It follows the target that you choose.</p>
    {#if command}<pre class="block wrap">{command}</pre>
    {/if}
    <Alert tone="warning" message={clangd.error} />
    <div class="row">
      <button class="button" disabled={!command} onclick={() => copy(command!, 'the command')}>
        Copy the command
      </button>
      <button class="button" onclick={() => attempt(setUpVsCode)}>Write VS Code's settings</button>
    </div>
  </section>
  <section>
    <h2>Your editor</h2>
    <EditorForm />
  </section>
</div>
