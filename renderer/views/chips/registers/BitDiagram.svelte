<!-- A register's bits, the most significant first, over the fields that they belong to. -->
<script lang="ts">
  import { decodeField } from '../../../../app/chips/registers/decode.ts';
  import type { BitField } from '../../../../app/chips/registers/model.ts';
  import { fieldsOrWhole, maskOf } from '../../../../app/chips/registers/rules.ts';
  import type { RegisterEdit } from './edit.svelte.ts';

  const BITS_IN_ROW = 16;
  const { edit, changed }: { edit: RegisterEdit; changed: bigint } = $props();
  const { value, known, marked } = $derived(edit);

  /** Each row's runs of bits that have one field, or none. */
  const rows = $derived.by(() => {
    const { size } = edit.register;
    const fields = fieldsOrWhole(edit.register);
    const all: { field: BitField | undefined; bits: number[] }[][] = [];
    for (let bit = size - 1; bit >= 0; bit--) {
      if (bit === size - 1 || bit % BITS_IN_ROW === BITS_IN_ROW - 1) all.push([]);
      const field = fields.find(({ lsb, width }) => bit >= lsb && bit < lsb + width);
      const last = all.at(-1)!.at(-1);
      if (last && last.field === field) last.bits.push(bit);
      else all.at(-1)!.push({ field, bits: [bit] });
    }
    return all;
  });
  const columns = $derived(Math.min(BITS_IN_ROW, edit.register.size));
  const has = (bits: bigint, bit: number): boolean => ((bits >> BigInt(bit)) & 1n) === 1n;
</script>

<div class="diagram" role="group" aria-label="Bits" style:max-width="{columns * 84}px">
  {#each rows as runs, index (index)}
    <div class="bits" style:grid-template-columns="repeat({columns}, minmax(0, 1fr))">
      {#each runs as { field, bits } (bits[0])}
        {@const text =
          field && (maskOf(field) & ~known) === 0n ? decodeField(field, value).text : ''}
        <div
          class="run"
          class:reserved={!field}
          class:fixed={field?.access === 'read-only'}
          style:grid-column="{columns - (bits[0]! % BITS_IN_ROW)} / span {bits.length}"
        >
          <div class="cells">
            {#each bits as bit (bit)}
              {@const digit = has(known, bit) ? Number(has(value, bit)) : '–'}
              <div class="column">
                <span class="place muted">{bit}</span>
                <button
                  class="mono"
                  class:changed={has(changed, bit)}
                  class:edited={has(marked, bit)}
                  aria-label="Bit {bit}, {field?.name ?? 'reserved'}: {digit}"
                  aria-pressed={has(known, bit) ? has(value, bit) : 'mixed'}
                  title={has(marked, bit) ? 'Edited' : has(changed, bit) ? 'Changed' : undefined}
                  disabled={!edit.canEdit(field)}
                  onclick={() => edit.toggle(bit, field)}
                >
                  {digit}
                </button>
              </div>
            {/each}
          </div>
          <div class="label small" title={field ? `${field.name} ${text}` : 'Reserved'}>
            <div
              class="name clip"
              class:tight={columns > 8 && (field?.name.length ?? 0) > 6 * bits.length}
            >
              {field?.name ?? (bits.length > 1 ? 'reserved' : '·')}
            </div>
            <div class="muted clip">
              {field?.width === 1 && /^[01]$/.test(text) ? '' : text}&ZeroWidthSpace;
            </div>
          </div>
        </div>
      {/each}
    </div>
  {/each}
</div>

<style>
  .diagram {
    display: grid;
    flex: none;
    gap: 4px;
  }
  .bits {
    display: grid;
  }
  .run {
    --tone: var(--accent);
    margin-inline: 2px;
    text-align: center;
  }
  .fixed {
    --tone: var(--text-muted);
  }
  .reserved {
    --tone: var(--border-strong);
    color: var(--text-muted);
  }
  .cells {
    display: grid;
    grid-auto-columns: minmax(0, 1fr);
    grid-auto-flow: column;
  }
  .place {
    font-size: 10px;
  }
  button {
    height: 32px;
    border: 1px solid var(--border-strong);
    background-color: var(--surface-raised);
    color: var(--text-muted);
    font-size: var(--size-large);
    text-align: center;
  }
  .column + .column button {
    border-left: 0;
  }
  .column:first-child button {
    border-top-left-radius: var(--radius);
  }
  .column:last-child button {
    border-top-right-radius: var(--radius);
  }
  button:disabled {
    opacity: 1;
  }
  button:hover:enabled {
    background-image: linear-gradient(var(--surface-hover) 0 0);
  }
  .reserved button {
    background-image: repeating-linear-gradient(135deg, var(--border) 0 1px, transparent 0 6px);
  }
  button[aria-pressed='true'] {
    background-color: var(--accent-soft);
    color: var(--text);
    font-weight: 700;
  }
  button.changed {
    background-color: var(--warning-soft);
    color: var(--warning);
    text-decoration: underline;
  }
  button.edited {
    background-color: var(--accent);
    color: var(--on-accent);
    font-style: italic;
  }
  button.edited:focus-visible {
    outline-color: var(--text);
  }
  .label {
    padding-top: 2px;
    border-top: 3px solid var(--tone);
    line-height: 1.3;
  }
  .tight {
    margin-inline: -1px;
    font-size: 9px;
    letter-spacing: -0.04em;
    line-height: 15px;
  }
  .run:not(.reserved) .name {
    font-weight: 600;
  }
</style>
