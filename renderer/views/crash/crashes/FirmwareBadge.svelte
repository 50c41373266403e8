<script lang="ts">
  import type { FirmwareReport } from '../../../../app/crash/analysis/report.ts';
  import Badge from '../../../widgets/Badge.svelte';

  const TONES = {
    matched: 'success',
    mismatched: 'danger',
    unverified: 'warning',
    missing: 'warning',
  } as const;
  const { status, title }: { status: FirmwareReport['status']; title?: string } = $props();
</script>

<Badge tone={TONES[status]} {title}>ELF {status}</Badge>
