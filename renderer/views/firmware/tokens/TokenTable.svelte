<script lang="ts">
  import { baseName, neutralise } from '../../../../app/base/text.ts';
  import type { TokenRow } from '../../../../app/firmware/tokens/search.ts';
  import { plainFields, tokenColumns } from '../../../../app/firmware/tokens/log-fields.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import Copyable from '../../../widgets/Copyable.svelte';

  const SPECIFIER = /(%[-+ #0]*[\d*]*(?:\.[\d*]*)?(?:hh|ll|[hljztL])?[a-zA-Z%])/;
  const { rows, onToken }: { rows: TokenRow[]; onToken: (token: string) => void } = $props();
</script>

<div class="page">
  <table>
    <thead>
      <tr>
        <th>Token</th><th>Domain</th><th class="fill">String</th><th>From</th><th>State</th><th>
          In
        </th>
      </tr>
    </thead>
    <tbody>
      {#each rows as row, index (index)}
        {@const { message, module, file } = tokenColumns(row.text)}
        <tr>
          <td class="nowrap"><Copyable value={row.token} /></td>
          <td class="muted"><div class="clip" title={row.domain}>{row.domain}</div></td>
          <td class="mono wrap" title={plainFields(row.text)}>
            {#each neutralise(message).split(SPECIFIER) as part, at (at)}<span
                class:specifier={at % 2 === 1}
              >
                {part}
              </span>{/each}
          </td>
          <td class="muted small">
            <div class="clip" title={[module, file].filter(Boolean).join('\n')}>
              {[module, baseName(file)].filter(Boolean).join(' · ')}
            </div>
          </td>
          <td class="nowrap">
            {#if row.change}<Badge tone={row.change === 'added' ? 'success' : 'danger'}>
                {row.change === 'added' ? '+' : '−'}
                {row.change}
              </Badge>{/if}
            {#if row.removed}<Badge>removed {row.removed}</Badge>{/if}
            {#if row.collides}<button
                title="Show the strings that share this token"
                onclick={() => onToken(row.token)}
              >
                <Badge tone="warning">collision</Badge>
              </button>{/if}
          </td>
          <td class="muted small" title={row.fileLabels.join('\n')}>
            <div class="clip">
              {row.fileLabels[0]}{row.fileLabels.length > 1 ? ` +${row.fileLabels.length - 1}` : ''}
            </div>
          </td>
        </tr>
      {/each}
    </tbody>
  </table>
</div>

<style>
  .page {
    padding-top: 0;
  }
  th {
    position: sticky;
    top: 0;
    background: var(--surface);
  }
  /* The string keeps most of a narrow window. */
  .clip {
    max-width: max(120px, 30vw - 160px);
  }
  .specifier {
    color: var(--code-number);
    font-weight: 600;
  }
  td > :global(button) {
    overflow-wrap: normal;
  }

  tbody tr:hover {
    background: var(--surface-hover);
  }
</style>
