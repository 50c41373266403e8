<!-- Lines of a script, and what came of each. -->
<script lang="ts">
  import type { LineReport } from '../../../../app/chips/session/run-script.ts';
  import Badge from '../../../widgets/Badge.svelte';

  const TONES = {
    ok: 'success',
    mismatch: 'warning',
    failed: 'danger',
    skipped: 'neutral',
  } as const;
  const { reports }: { reports: LineReport[] } = $props();
</script>

<table aria-label="Results">
  <thead><tr><th class="number">Line</th><th>Sent</th><th>Outcome</th><th>Received</th></tr></thead>
  <tbody>
    {#each reports as { line, text, outcome, received, message } (line)}
      <tr>
        <td class="number muted">{line}</td>
        <td class="mono wrap sent">{text}</td>
        <td><Badge tone={TONES[outcome]}>{outcome}</Badge></td>
        <td class="answer">
          {#if message}{message}{:else}<code>{received?.replace(/..(?!$)/g, '$& ')}</code>{/if}
        </td>
      </tr>
    {/each}
  </tbody>
</table>

<style>
  .sent {
    width: 40%;
  }
  .answer {
    width: 55%;
  }
</style>
