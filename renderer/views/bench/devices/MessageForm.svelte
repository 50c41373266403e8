<script lang="ts">
  import Plus from '@lucide/svelte/icons/plus';
  import X from '@lucide/svelte/icons/x';
  import type { FormField, MethodForm } from '../../../../app/bench/wire/forms.ts';
  import { blankEntry, entriesOf, type Values } from './form-values.ts';
  import MessageForm from './MessageForm.svelte';

  let {
    messages,
    type,
    values = $bindable(),
  }: { messages: MethodForm['messages']; type: string; values: Values } = $props();
  const fields = $derived(messages[type] ?? []);
  const isList = (field: FormField): boolean => field.repeated || field.keyType !== null;
  const choicesOf = (field: FormField): string[] | null =>
    field.input === 'bool' ? ['false', 'true'] : field.choices;

  function add(field: FormField, text = isList(field) ? (choicesOf(field)?.[0] ?? '') : ''): void {
    for (const other of fields)
      if (other !== field && other.oneof !== null && other.oneof === field.oneof)
        values[other.name] = [];
    values[field.name] = [
      ...(isList(field) ? entriesOf(values, field) : []),
      { ...blankEntry(), text },
    ];
  }

  function setSingle(field: FormField, text: string): void {
    if (text === '') values[field.name] = [];
    else add(field, text);
  }
</script>

{#snippet scalar(field: FormField, value: string, set: (text: string) => void)}
  {@const choices = choicesOf(field)}
  {#if choices}
    <select
      class="grow"
      aria-label={field.name}
      {value}
      onchange={({ currentTarget }) => set(currentTarget.value)}
    >
      {#if !isList(field)}<option value="">not set</option>{/if}
      {#each choices as choice (choice)}<option>{choice}</option>{/each}
    </select>
  {:else}
    <input
      class="grow"
      spellcheck="false"
      aria-label={field.name}
      placeholder={field.input === 'bytes' ? '0x12 0x34, or Base64' : field.type}
      {value}
      oninput={({ currentTarget }) => set(currentTarget.value)}
    />
  {/if}
{/snippet}

<div class="fields">
  {#each fields as field (field.name)}
    {@const entries = entriesOf(values, field)}
    <span class="name mono" title={field.comment ?? field.type}>{field.name}</span>
    <div class="entries column">
      {#if !isList(field) && field.input !== 'message'}
        <div class="row">
          {@render scalar(field, entries[0]?.text ?? '', (text) => setSingle(field, text))}
        </div>
      {:else}
        {#each entries as entry, index (entry)}
          <div class="entry row">
            {#if field.keyType !== null}<input
                size="10"
                aria-label="Key in {field.name}"
                placeholder="{field.keyType} key"
                bind:value={entry.key}
              />{/if}
            {#if field.input === 'message'}
              <div class="nested grow">
                <MessageForm {messages} type={field.type} bind:values={entry.fields} />
              </div>
            {:else}
              {@render scalar(field, entry.text, (text) => (entry.text = text))}
            {/if}
            <button
              type="button"
              class="button quiet muted"
              aria-label="Remove from {field.name}"
              onclick={() => entries.splice(index, 1)}
            >
              <X />
            </button>
          </div>
        {/each}
        {#if isList(field) || entries.length === 0}
          <div>
            <button
              type="button"
              class="button"
              aria-label="Add to {field.name}"
              data-repeats
              onclick={() => add(field)}
            >
              <Plus />{field.type}
            </button>
          </div>
        {/if}
      {/if}
    </div>
  {:else}
    <p class="muted">No fields.</p>
  {/each}
</div>

<style>
  .fields {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: 6px 12px;
  }
  .name {
    line-height: var(--control-height);
  }
  .entries {
    gap: 6px;
  }
  .entry {
    gap: 4px;
    align-items: flex-start;
  }
  .nested {
    padding-left: 10px;
    border-left: 2px solid var(--border-strong);
  }
</style>
