<script lang="ts">
  import Binary from '@lucide/svelte/icons/binary';
  import { plural } from '../../../../app/base/text.ts';
  import type { ByteNotation } from '../../../../app/firmware/written-bytes/parse-bytes.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { copy } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Empty from '../../../widgets/Empty.svelte';
  import ByteStrip from './ByteStrip.svelte';
  import { COLUMNS } from './groups.ts';
  import Message from './Message.svelte';
  import Protobuf from './Protobuf.svelte';
  import Readings from './Readings.svelte';

  const EXAMPLES = {
    'A protobuf message': '08 96 01 12 07 74 65 73 74 69 6e 67 1a 03 08 ac 02',
    'A varint': '0xac, 0x02',
    'A float': '\\xdb\\x0f\\x49\\x40',
  };
  let { text = $bindable() }: { text: string } = $props();
  // A choice of notation, or of a first byte, holds for one text.
  let notation = $derived<ByteNotation | undefined>(void text);
  const whole = new Query('bytes.inspect', () => (text.trim() === '' ? null : { text, notation }), {
    keepAcross: ['text', 'notation'],
  });
  const hex = $derived(whole.value?.hex ?? '');
  let start = $derived(hex.length * 0);
  const rest = new Query(
    'bytes.inspect',
    () => (start === 0 ? null : { text: hex.slice(start * 3), notation: 'hex' as const }),
    { keepAcross: ['text'] },
  );
  const shown = $derived(rest.value ?? whole.value);
  let lit = $state<{ offset: number; size: number }>();
</script>

<div class="input column">
  <textarea
    class="mono"
    rows="2"
    spellcheck="false"
    aria-label="Bytes"
    {@attach navigation.focusIn('bytes')}
    placeholder="0x12, 0x34   12:34   \x12\x34   $EjQ=   or a hex dump"
    bind:value={text}></textarea>
  {#if whole.value}
    <p class="row muted small">
      {plural(whole.value.size, 'byte')}, read as {whole.value.notation}.
      {#each whole.value.alternatives as other (other)}<button
          class="link"
          onclick={() => (notation = other)}
        >
          Read as {other}
        </button>{/each}
      <span class="grow">Click a byte to read from there.</span>
      <button class="link" onclick={() => copy(hex, 'the bytes in hex')}>Copy hex</button>
      <button class="link" onclick={() => copy(whole.value!.base64, 'the bytes in Base64')}>
        Copy Base64
      </button>
    </p>
    <ByteStrip {hex} bind:start lit={lit && { offset: start + lit.offset, size: lit.size }} />
  {:else if whole.error}
    <Alert tone="warning" message={whole.error} />
  {/if}
</div>

{#if shown}
  <div class="page" class:late={whole.isLate || rest.isLate}>
    <div class="columns">
      {#each COLUMNS as groups, index (index)}
        <div class="column">
          {#each groups as [group, title] (group)}
            <Readings
              {title}
              readings={shown.readings.filter((reading) => reading.group === group)}
              total={shown.size}
              onLight={(size) => (lit = { offset: 0, size })}
            />
          {/each}
        </div>
      {/each}
      <div class="column">
        {#if shown.text !== null}<section>
            <h2>Text</h2>
            <p class="mono wrap">{shown.text}</p>
          </section>{/if}
        {#if shown.message}<Message message={shown.message} />{/if}
        <section>
          <h2>Protobuf</h2>
          <Protobuf fields={shown.protobuf.fields} onLight={(field) => (lit = field)} />
          {#if shown.protobuf.error}<p class="muted small">{shown.protobuf.error}</p>{/if}
        </section>
      </div>
    </div>
  </div>
{:else if text.trim() === ''}
  <Empty icon={Binary} title="Paste bytes, or select some anywhere in Snout">
    See them as integers, floats, varints, status codes, a tokenized message and protobuf.
    {#snippet actions()}
      {#each Object.entries(EXAMPLES) as [title, example] (title)}<button
          class="button"
          onclick={() => (text = example)}
        >
          {title}
        </button>{/each}
    {/snippet}
  </Empty>
{/if}

<style>
  .input {
    flex: none;
    gap: 8px;
    padding: 12px 16px;
    border-bottom: 1px solid var(--border);
  }
  textarea {
    max-height: 120px;
    padding-block: 6px;
    font-family: var(--font-mono);
    field-sizing: content;
    resize: none;
  }

  .columns {
    grid-template-columns: 1fr 1.15fr 1.15fr;
  }
</style>
