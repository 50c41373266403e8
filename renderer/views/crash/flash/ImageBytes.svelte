<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import { hex } from '../../../../app/base/address.ts';
  import { plural } from '../../../../app/base/text.ts';
  import { hexPairs } from '../../../../app/base/codecs/hex-dump.ts';
  import { MAX_FLASH_READ_BYTES, type ImageChoice } from '../../../../app/crash/flash/overview.ts';
  import { endOf, type FlashSpan } from '../../../../app/crash/flash/model.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { navigation } from '../../../shell/navigation.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import { saveDownload } from '../../../shell/save-file.ts';
  import HexView, { type HexSpan } from '../../../widgets/HexView.svelte';
  import type { Focus } from './focus.ts';

  const { image, size, focus }: { image: ImageChoice; size: number; focus: Focus | undefined } =
    $props();
  let wanted = $state<FlashSpan>();
  let selected = $derived(focus?.offset);
  const window = new Query('flash.read', () => (wanted ? { image, ...wanted } : null), {
    keepAcross: ['offset', 'size'],
  }).orNotify();

  const spanOf = (span: FlashSpan, tone: HexSpan['tone']): HexSpan => ({
    start: span.offset,
    end: endOf(span),
    tone,
  });
  const data = $derived(
    window.value && {
      address: window.value.offset,
      bytes: hexPairs(window.value.hex),
      spans: focus
        ? [...(focus.copies ?? []).map((copy) => spanOf(copy, 'muted')), spanOf(focus, 'accent')]
        : [],
    },
  );

  const save = ({ offset, size }: FlashSpan, name: string): Promise<boolean> =>
    attempt(async () => saveDownload(await call('flash.save', { image, offset, size, name })));
  const inspect = ({ offset, size }: FlashSpan): Promise<boolean> =>
    attempt(async () =>
      navigation.go('bytes', {
        text: (await call('flash.read', { image, offset, size })).hex.replace(/..(?!$)/g, '$& '),
      }),
    );
</script>

<div class="head row">
  <h2 class="subject clip">{focus?.label ?? 'The image'}</h2>
  {#if focus}
    {@const { fileName } = focus}
    <span class="muted grow nowrap">
      {plural(focus.size, 'byte')} at <span class="mono">{hex(focus.offset)}</span>
    </span>
    {#if fileName !== undefined && focus.size > 0}
      {#if focus.size <= MAX_FLASH_READ_BYTES}
        <button class="button quiet link" onclick={() => inspect(focus)}>Decode in Bytes</button>
      {/if}
      <button class="button quiet link" onclick={() => save(focus, fileName)}>
        <Download />Save
      </button>
    {/if}
  {/if}
</div>
<HexView
  label="Bytes of the image"
  start={0}
  end={size}
  {data}
  bind:selected
  onWindow={({ address, length }) => (wanted = { offset: address, size: length })}
/>

<style>
  .head {
    min-height: 32px;
    padding: 0 16px;
  }
</style>
