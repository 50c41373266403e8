<script lang="ts">
  import type { ProjectSummary } from '../../../../app/workspace/project/types.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Confirm from '../../../widgets/Confirm.svelte';
  import { view } from './view.svelte.ts';

  const { summary }: { summary: ProjectSummary } = $props();

  function trust(): void {
    const [{ root }, then] = [summary, view.afterTrust];
    void attempt(async () => {
      await call('project.setTrust', { root, isTrusted: true });
      await then?.();
    });
  }
</script>

<Confirm
  title="Trust this folder?"
  action="Trust it"
  onConfirm={trust}
  onClose={() => (view.afterTrust = undefined)}
>
  Tasks run the build files and scripts of <code class="wrap">{summary.root}</code>, which can do
  anything that you can.
  {#if summary.regenerates}Its generator will also run whenever a build file changes.{/if}
  Trust it only if you trust its authors.
</Confirm>
