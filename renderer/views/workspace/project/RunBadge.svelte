<script lang="ts">
  import type { TaskRun } from '../../../../app/workspace/project/types.ts';
  import Badge from '../../../widgets/Badge.svelte';

  const TONES = {
    running: 'accent',
    succeeded: 'success',
    failed: 'danger',
    cancelled: 'neutral',
  } as const;
  const { run }: { run: TaskRun } = $props();
  const outcome = $derived(run.result?.outcome ?? 'running');
</script>

<Badge tone={TONES[outcome]}>{outcome}</Badge>
