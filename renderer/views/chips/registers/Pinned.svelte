<!-- The pinned registers, polled and plotted a field at a time. -->
<script lang="ts">
  import { rawOf, roundedValue } from '../../../../app/chips/registers/decode.ts';
  import { OMISSIONS } from '../../../../app/chips/registers/dump.ts';
  import { allowsRead, fieldsOrWhole } from '../../../../app/chips/registers/rules.ts';
  import { Answer } from '../../../shell/answer.svelte.ts';
  import { call } from '../../../shell/channels.svelte.ts';
  import { formatClock, History } from '../../../widgets/plot-history.svelte.ts';
  import { Repeat } from '../../../widgets/repeat.svelte.ts';
  import Sentence from '../../../widgets/Sentence.svelte';
  import TimeSeries from '../../../widgets/TimeSeries.svelte';
  import { chip } from './chip.svelte.ts';
  import Pace from './Pace.svelte';
  import { place } from './place.svelte.ts';

  /** A register of more fields than this is flags, and is plotted as one number. */
  const MAX_PLOTTED_FIELDS = 6;
  const { id, isShown }: { id: number; isShown: boolean } = $props();
  let omissions = $state('');
  const plot = new History();
  const { pins } = $derived(place.choices);
  // An edit of the map may have taken a pinned register away.
  const details = new Answer(
    () => chip.map && { map: chip.map, paths: [...pins] },
    ({ map, paths }) =>
      Promise.all(paths.map((path) => call('maps.register', { map, path }).catch(() => path))),
    { keepAcross: ['paths'] },
  );
  const pinned = $derived(
    (details.value ?? []).flatMap((one) =>
      typeof one !== 'string' && pins.includes(one.path) ? one : [],
    ),
  );
  const gone = $derived(details.value?.filter((one) => typeof one === 'string').join(', '));
  const note = $derived(`${gone ? `Not in this map: ${gone}. ` : ''}${omissions}`);

  const lines = $derived(
    pinned.flatMap(({ path, register }) => {
      const fields = register.fields.length > MAX_PLOTTED_FIELDS ? [] : register.fields;
      return fieldsOrWhole({ ...register, fields })
        .filter(({ access }) => allowsRead(access))
        .map((field) => {
          const name = fields.length > 0 ? `${path}.${field.name}` : path;
          return { path, field, label: field.unit ? `${name} (${field.unit})` : name };
        });
    }),
  );
  const series = $derived(
    plot.series.filter(({ label }) => lines.some((line) => line.label === label)),
  );

  const repeat = new Repeat({
    view: 'registers',
    isWanted: () => isShown && pinned.length > 0,
    async work() {
      const paths = pinned.map(({ path }) => path);
      const { readings, omitted } = await call('registers.poll', { id, paths });
      if (chip.connection?.id !== id) return;
      for (const reading of readings) chip.take(reading);
      omissions = omitted.map((one) => `${one.register} is ${OMISSIONS[one.reason]}.`).join(' ');
      plot.add(
        lines.map(({ path, field, label }) => {
          const reading = readings.find(({ register }) => register === path);
          return [label, reading ? roundedValue(field, rawOf(field, BigInt(reading.value))) : null];
        }),
      );
    },
  });
  const isAskedFor = $derived(place.pinnedOn === id);
  $effect.pre(() => void (repeat.isPaused = !isAskedFor));
</script>

<section class="column" aria-label="Pinned registers">
  <div class="row">
    <h2>Pinned</h2>
    {#if repeat.error}
      <span class="error-text grow" role="alert"><Sentence text={repeat.error} /></span>
    {:else}
      <span class="muted small clip grow">{note || 'Polled only while this is in view'}</span>
    {/if}
    <Pace {repeat} />
    <button class="button" onclick={() => place.set({ pins: [] })}>Unpin all</button>
  </div>
  {#if series.length > 0}
    <TimeSeries label="Pinned registers over time" x={plot.times} {series} formatX={formatClock} />
  {/if}
</section>

<style>
  section {
    flex: 0 0 40%;
    gap: 4px;
    margin-top: auto;
    padding: 6px 16px;
    border-top: 1px solid var(--border);
  }
</style>
