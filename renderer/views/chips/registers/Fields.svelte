<script lang="ts">
  import {
    decodeField,
    enumerationOf,
    enumerationsFor,
    formatNumber,
    formatRange,
    rawOf,
  } from '../../../../app/chips/registers/decode.ts';
  import { maskOf, ones, writeActionOf } from '../../../../app/chips/registers/rules.ts';
  import Badge from '../../../widgets/Badge.svelte';
  import type { RegisterEdit } from './edit.svelte.ts';

  const READS = {
    clear: 'read clears',
    set: 'read sets',
    modify: 'read changes it',
    modifyExternal: 'read acts',
  };
  const { edit, changed }: { edit: RegisterEdit; changed: bigint } = $props();
  const { register, value, known } = $derived(edit);
  const fields = $derived(
    register.fields.filter(({ lsb }) => lsb < register.size).sort((a, b) => b.lsb - a.lsb),
  );
  // What is being typed must not be replaced by the next poll.
  let typing = $state<{ index: number; text: string }>();
  const inWords = (name: string): string => name.replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`);
</script>

<table aria-label="Fields">
  <thead>
    <tr><th>Bits</th><th>Field</th><th>Value</th><th>Access</th><th>Description</th></tr>
  </thead>
  <tbody>
    {#each fields as field, index (index)}
      {@const raw = rawOf(field, value)}
      {@const isKnown = (maskOf(field) & ~known) === 0n}
      {@const choices = enumerationsFor(field, 'write').filter((one) => one.value !== null)}
      {@const trigger = edit.triggerOf(field)}
      {@const action = writeActionOf(register, field)}
      {@const text = isKnown ? formatNumber(field, raw) : ''}
      <tr>
        <td class="mono muted">{formatRange(field)}</td>
        <td class="nowrap">
          {field.name}
          {#if edit.marked & maskOf(field)}<Badge tone="accent">edited</Badge>
          {:else if changed & maskOf(field)}<Badge tone="warning">changed</Badge>{/if}
        </td>
        <td class="value">
          {#if !edit.canEdit(field) || trigger}
            <span class="mono">{isKnown ? decodeField(field, value).text : '–'}</span>
            {#if trigger && edit.canEdit(field)}
              <button
                class="link"
                aria-label="{trigger.verb} {field.name}"
                onclick={() => edit.set(field, trigger.bit * ones(field.width))}
              >
                {trigger.verb}
              </button>
            {/if}
          {:else if choices.length > 0}
            {@const current = isKnown ? choices.indexOf(enumerationOf(field, raw, 'write')!) : -1}
            <select
              aria-label={field.name}
              bind:value={() => current, (at) => edit.set(field, BigInt(choices[at]!.value!))}
            >
              {#if current < 0}
                <option value={-1} disabled>
                  {isKnown ? decodeField(field, value).text : '–'}
                </option>
              {/if}
              {#each choices as choice, at (at)}
                <option value={at} title={choice.description}>
                  {choice.name} ({BigInt(choice.value!)})
                </option>
              {/each}
            </select>
          {:else}
            <input
              class="mono"
              aria-label={field.name}
              placeholder="–"
              value={typing?.index === index ? typing.text : (edit.refusedText(field) ?? text)}
              aria-invalid={edit.refusedText(field) !== undefined}
              oninput={({ currentTarget }) => (typing = { index, text: currentTarget.value })}
              onchange={({ currentTarget }) => {
                edit.type(currentTarget.value, field);
                typing = undefined;
              }}
              onblur={() => (typing = undefined)}
            />
          {/if}
        </td>
        <td class="muted small access">
          <span class="nowrap">{inWords(field.access)}{action === 'modify' ? '' : ','}</span>
          {#if action !== 'modify'}<span class="nowrap">{inWords(action)}</span>{/if}
          {#if field.readAction}<Badge tone="warning">{READS[field.readAction]}</Badge>{/if}
        </td>
        <td class="muted fill">{field.description}</td>
      </tr>
    {/each}
  </tbody>
</table>

<style>
  td {
    padding-block: 3px;
  }
  td:nth-child(2) {
    min-width: 130px;
  }
  .value {
    min-width: 190px;
  }
  input,
  select {
    width: 174px;
  }
  [aria-invalid='true'] {
    border-color: var(--danger);
  }
  @media (width >= 1200px) {
    .access {
      white-space: nowrap;
    }
  }
</style>
