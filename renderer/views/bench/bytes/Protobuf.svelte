<script lang="ts">
  import type { RawField } from '../../../../app/crash/project-data/raw-protobuf.ts';
  import Protobuf from './Protobuf.svelte';

  const STEP = 100;
  const {
    fields,
    onLight,
  }: { fields: RawField[]; onLight: (field: RawField | undefined) => void } = $props();
  let limit = $state(STEP);

  /** The bare bytes are worth showing only when nothing else fits. */
  const readingsOf = ({ readings, fields: nested }: RawField): [string, string][] =>
    Object.entries(readings).filter(
      ([type], index) => type !== 'bytes' || (index === 0 && !nested),
    );
</script>

<ul>
  {#each fields.slice(0, limit) as field (field.offset)}
    <li>
      <p
        class="field"
        onpointerenter={() => onLight(field)}
        onpointerleave={() => onLight(undefined)}
      >
        <strong class="mono">{field.number}</strong>
        {#each readingsOf(field) as [type, text] (type)}<span class="wrap">
            <span class="muted small">{type}</span> <code>{text}</code>
          </span>{/each}
        {#if field.fields}<span class="muted small">
            {field.wireType === 'group' ? 'group' : 'message'}
          </span>{/if}
      </p>
      {#if field.fields}<div class="nested"><Protobuf fields={field.fields} {onLight} /></div>{/if}
    </li>
  {/each}
</ul>
{#if fields.length > limit}<button class="link" onclick={() => (limit += STEP)}>
    Show more ({fields.length - limit})
  </button>{/if}

<style>
  .field {
    display: flex;
    flex-wrap: wrap;
    gap: 0 12px;
    align-items: baseline;
    padding: 1px 4px;
  }
  .field:hover {
    background: var(--surface-hover);
  }
  .nested {
    margin-left: 8px;
    padding-left: 8px;
    border-left: 1px solid var(--border-strong);
  }
</style>
