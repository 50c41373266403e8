<script lang="ts">
  import { navigation } from '../../shell/navigation.svelte.ts';
  import Tabs from '../../widgets/Tabs.svelte';
  import Decode from './Decode.svelte';
  import Encode from './Encode.svelte';

  let mode = $state('decode');
  let text = $state('');
  let value = $state('');

  function inspect(bytes: string): void {
    [mode, text] = ['decode', bytes];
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
    bind:selected={mode}
  />
</header>
{#if mode === 'decode'}<Decode bind:text />{:else}<Encode bind:value onInspect={inspect} />{/if}
