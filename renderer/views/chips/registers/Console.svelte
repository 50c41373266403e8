<script lang="ts">
  import { tick } from 'svelte';
  import { toFailure } from '../../../../app/base/error.ts';
  import { formatChip } from '../../../../app/chips/bus/i2c.ts';
  import type { LineReport } from '../../../../app/chips/session/run-script.ts';
  import { parseAction } from '../../../../app/chips/session/script.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { Recall } from '../../../widgets/recall.ts';
  import { chip } from './chip.svelte.ts';
  import Reports from './Reports.svelte';
  import { typedScript } from './typed.ts';

  const MAX_LINES = 500;
  const { id }: { id: number } = $props();
  const address = $derived(formatChip(chip.connection?.target.chip ?? { address: 0x48 }));
  const examples = $derived(
    {
      i2c: [
        [`i2c ${address} write 00 read 2`, 'Read two bytes of register 0, with a repeated start'],
        [`i2c ${address} read 1`, 'Read a byte from wherever the chip points'],
        [`i2c ${address} write 01 60`, 'Write a byte to register 1'],
      ],
      spi: [
        ['spi 80 00', 'Send two bytes, and see the two that come back'],
        ['spi 9f | 00 00 00', 'Two segments under one chip select'],
      ],
      memory: [
        ['mem 0x40000000 read 4', 'Read four bytes in one access'],
        ['mem 0x40000000 write 01 00 00 00', 'Write four bytes, the lowest address first'],
      ],
    }[chip.connection?.kind ?? 'i2c'],
  );
  let text = $state('');
  let reports = $state.raw<LineReport[]>([]);
  const recall = new Recall();
  let page: HTMLElement;

  async function send(line: string): Promise<Omit<LineReport, 'line'>> {
    try {
      parseAction(line);
      return (await call('registers.run', { id, script: typedScript(line) }))[0]!;
    } catch (error) {
      const message = toFailure(error).message.replace(/^Line 1: /, '');
      return { text: line, outcome: 'failed', received: null, message };
    }
  }

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    const line = text.trim();
    if (!line) return;
    text = '';
    recall.reset();
    const report = await send(line);
    reports = [...reports, { ...report, line: (reports.at(-1)?.line ?? 0) + 1 }].slice(-MAX_LINES);
    await tick();
    page.scrollTop = page.scrollHeight;
  }

  function onkeydown(event: KeyboardEvent): void {
    text = recall.lineFor(event, reports.map((report) => report.text).reverse()) ?? text;
  }
</script>

<form class="toolbar" {onsubmit}>
  <input
    class="mono grow"
    aria-label="Transaction"
    placeholder={examples[0]![0]}
    required
    bind:value={text}
    {onkeydown}
  />
  <button class="button primary">Send</button>
</form>
<div class="page" bind:this={page}>
  {#if reports.length > 0}
    <Reports {reports} />
  {:else}
    <section>
      <h2>One transaction a line, in hex</h2>
      {#each examples as [line, meaning] (line)}
        <p>
          <button class="link mono" onclick={() => (text = line!)}>{line}</button>
          <span class="muted">{meaning}</span>
        </p>
      {/each}
      <p class="muted">
        While the connection is read-only, only what is surely a harmless read is sent.
      </p>
    </section>
  {/if}
</div>

<style>
  .link {
    min-width: 28ch;
  }
</style>
