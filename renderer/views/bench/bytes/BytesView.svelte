<script lang="ts">
  import { Kept } from '../../../shell/kept.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import Tabs from '../../../widgets/Tabs.svelte';
  import Decode from './Decode.svelte';
  import Encode from './Encode.svelte';

  const { value: typed } = new Kept('bytes', { mode: 'decode', text: '', value: '' });

  function inspect(bytes: string): void {
    [typed.mode, typed.text] = ['decode', bytes];
  }

  navigation.receive('bytes', (request) => inspect(request.text));
</script>

<header class="toolbar">
  <h1>Bytes</h1>
  <Tabs
    label="Direction"
    tabs={[
      { id: 'decode', title: 'Decode bytes' },
      { id: 'encode', title: 'Encode a value' },
    ]}
    bind:selected={typed.mode}
  />
</header>
{#if typed.mode === 'decode'}<Decode bind:text={typed.text} />{:else}<Encode
    bind:value={typed.value}
    onInspect={inspect}
  />{/if}
