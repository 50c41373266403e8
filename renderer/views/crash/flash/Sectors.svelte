<!-- A store's sectors, each a row in which the entries lie as they do in flash. -->
<script lang="ts">
  import { hex } from '../../../../app/base/address.ts';
  import { plural } from '../../../../app/base/text.ts';
  import type { ImageChoice } from '../../../../app/crash/flash/overview.ts';
  import { endOf, type FlashSpan } from '../../../../app/crash/flash/model.ts';
  import type { SectorPiece, Sector } from '../../../../app/crash/flash/picture.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Pager from '../../../widgets/Pager.svelte';
  import { placeIn, type Focus } from './focus.ts';

  interface Props {
    image: ImageChoice;
    store: number;
    span: FlashSpan;
    count: number;
    focus: Focus | undefined;
    onPick: (piece: SectorPiece) => void;
  }

  const PAGE = 32;
  const KINDS = { current: 'Current', older: 'Older', deletion: 'Deletion', damaged: 'Damaged' };
  const { image, store, span, count, focus, onPick }: Props = $props();
  const holds = (outer: FlashSpan, { offset }: FlashSpan): boolean =>
    offset >= outer.offset && offset < endOf(outer);
  // The page follows the focus, until the user turns it.
  let first = $derived(
    focus && holds(span, focus)
      ? PAGE * Math.floor((((focus.offset - span.offset) / span.size) * count) / PAGE)
      : 0,
  );
  const sectors = new Query(
    'flash.sectors',
    () => ({
      image,
      store,
      first,
      limit: PAGE,
    }),
    { keepAcross: ['first'] },
  ).orNotify();

  const used = ({ pieces }: Sector): number => pieces.reduce((sum, { size }) => sum + size, 0);

  function describe(sector: Sector): string {
    const counts = Object.keys(KINDS).map(
      (kind) => `${sector.pieces.filter((piece) => piece.kind === kind).length} ${kind}`,
    );
    return `Sector at ${hex(sector.offset)}: ${sector.pieces.length === 0 ? 'erased' : counts.join(', ')}`;
  }
</script>

<div class="head row small">
  <h2 class="grow">{plural(count, 'sector')}</h2>
  {#each Object.entries(KINDS) as [kind, title] (kind)}
    <span class="row muted key"><i class={kind}></i>{title}</span>
  {/each}
  <Pager offset={first} size={PAGE} total={count} onMove={(to) => (first = to)} />
</div>
<!-- svelte-ignore a11y_no_noninteractive_tabindex -->
<div class="sectors grow small" role="group" aria-label="Sectors" tabindex="0">
  {#each sectors.value ?? [] as sector (sector.offset)}
    <span class="mono muted">{hex(sector.offset)}</span>
    <div class="sector" role="img" aria-label={describe(sector)}>
      {#each sector.pieces as piece (piece.offset)}
        {@const { left, width } = placeIn(sector, piece)}
        <!-- The lists reach every entry from the keyboard. -->
        <i
          class={piece.kind}
          style:left
          style:width
          title="{piece.key ?? ''} {KINDS[piece.kind].toLowerCase()}, at {hex(piece.offset)}"
          aria-hidden="true"
          onclick={() => onPick(piece)}
        ></i>
      {/each}
      {#each (focus?.copies ?? (focus ? [focus] : [])).filter( (one) => holds(sector, one) ) as marked (marked.offset)}
        {@const { left, width } = placeIn(sector, marked)}
        <i
          class="marked"
          style:left
          style:width
          {@attach (mark) => mark.scrollIntoView({ block: 'nearest' })}
        ></i>
      {/each}
    </div>
    <span class="muted number">
      {sector.pieces.length === 0 ? 'erased' : `${Math.round((100 * used(sector)) / sector.size)}%`}
    </span>
  {/each}
</div>

<style>
  .head {
    gap: 12px;
    min-height: 32px;
    padding: 0 16px;
  }
  .key {
    gap: 4px;
  }
  .key i {
    width: 11px;
    height: 11px;
  }
  .sectors {
    display: grid;
    grid-template-columns: auto 1fr auto;
    gap: 5px 8px;
    align-content: start;
    align-items: center;
    padding: 3px 16px 10px;
    overflow: auto;
  }
  .sector {
    position: relative;
    height: 20px;
    border: 1px solid var(--border-strong);
  }
  .sector i {
    position: absolute;
    inset-block: 0;
    min-width: 2px;
    box-shadow: inset -1px 0 var(--surface);
    cursor: pointer;
  }
  .current {
    background: var(--accent);
  }
  .older {
    background: var(--border-strong);
  }
  .deletion {
    background: linear-gradient(var(--warning) 35%, var(--warning-soft) 0 65%, var(--warning) 0);
  }
  .damaged {
    background: repeating-linear-gradient(45deg, var(--danger) 0 3px, var(--danger-soft) 0 5px);
  }
  .sector .marked {
    outline: 2px solid var(--text);
    outline-offset: 1px;
    box-shadow: none;
    pointer-events: none;
  }
</style>
