<!-- A kernel's queues and locks, with the threads that wait on each. -->
<script lang="ts">
  import type { KernelObjectReport, ThreadReport } from '../../../../app/crash/analysis/report.ts';
  import { objectStateText } from '../../../../app/crash/analysis/wait-text.ts';
  import Copyable from '../../../widgets/Copyable.svelte';
  import QueueFill from './QueueFill.svelte';

  interface Props {
    objects: KernelObjectReport[];
    threads: ThreadReport[];
    onSelect: (thread: number) => void;
  }

  const { objects, threads, onSelect }: Props = $props();
  const waitersOf = (address: string): number[] =>
    threads.flatMap(({ waitsOn }, index) => (waitsOn?.address === address ? index : []));
</script>

<div class="viewport grow">
  <table aria-label="Queues and locks">
    <thead class="muted small">
      <tr><th>Name</th><th>Kind</th><th>State</th><th>Waiting</th><th>Address</th></tr>
    </thead>
    <tbody>
      {#each objects as object (object)}
        <tr>
          <td class="mono wrap">{object.name ?? '–'}</td>
          <td class="muted">{object.kind}</td>
          <td>
            <span class="row nowrap"><QueueFill {object} />{objectStateText(object) || '–'}</span>
          </td>
          <td>
            {#each waitersOf(object.address) as index (index)}
              <button class="link" onclick={() => onSelect(index)}>
                {threads[index]!.name ?? '(unnamed)'}
              </button>
            {/each}
          </td>
          <td><Copyable value={object.address} /></td>
        </tr>
      {/each}
    </tbody>
  </table>
</div>

<style>
  .viewport {
    padding: 2px 12px 0 16px;
    overflow: auto;
  }
  table {
    border-collapse: collapse;
  }
  th,
  td {
    height: 26px;
    padding: 0 20px 0 0;
    font-weight: inherit;
    text-align: left;
  }
  .link {
    margin-right: 8px;
  }
</style>
