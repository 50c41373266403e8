<script lang="ts">
  import { notify } from '../../../shell/notices.svelte.ts';
  import Prompt from '../../../widgets/Prompt.svelte';
  import { typedPath } from './typed.ts';

  interface Props {
    title: string;
    /** Returns the path that was written. */
    write: (path: string) => Promise<string>;
    onClose: () => void;
  }

  const { title, write, onClose }: Props = $props();
</script>

<Prompt
  {title}
  browse="new-file"
  label="A new file on the machine that runs Snout"
  action="Export"
  onSubmit={async (path) => notify('success', `Wrote ${await write(typedPath(path))}.`)}
  {onClose}
/>
