<!-- Asks before a dump or a recording is removed, and says which one. -->
<script lang="ts">
  import type { SavedItem } from '../../../../app/chips/view/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import Confirm from '../../../widgets/Confirm.svelte';
  import { formatTime } from '../../../widgets/format.ts';

  const { saved, onClose }: { saved: SavedItem; onClose: () => void } = $props();
</script>

<Confirm
  title="Remove {saved.name}?"
  action="Remove"
  onConfirm={() => attempt(() => call('maps.removeSaved', { id: saved.id }))}
  {onClose}
>
  It was saved {formatTime(saved.savedAt)}. This cannot be undone.
</Confirm>
