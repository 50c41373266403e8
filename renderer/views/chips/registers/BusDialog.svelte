<script lang="ts">
  import { SnoutError } from '../../../../app/base/error.ts';
  import { MAX_SEVEN_BIT_ADDRESS } from '../../../../app/base/address.ts';
  import { formatChip, MAX_TEN_BIT_ADDRESS } from '../../../../app/chips/bus/i2c.ts';
  import { MAX_SPI_SPEED_HZ, type SpiSettings } from '../../../../app/chips/bus/spi.ts';
  import { ADDRESS_WIDTHS, type ChipTarget } from '../../../../app/chips/view/model.ts';
  import { bench } from '../../../shell/bench.svelte.ts';
  import { attempt } from '../../../shell/notices.svelte.ts';
  import { Query } from '../../../shell/query.svelte.ts';
  import Alert from '../../../widgets/Alert.svelte';
  import Callout from '../../../widgets/Callout.svelte';
  import Dialog from '../../../widgets/Dialog.svelte';
  import DialogButtons from '../../../widgets/DialogButtons.svelte';
  import Sentence from '../../../widgets/Sentence.svelte';
  import UseRpc from '../../../widgets/UseRpc.svelte';
  import { Work } from '../../../widgets/work.svelte.ts';
  import { chip } from './chip.svelte.ts';
  import OverrideProblems from './OverrideProblems.svelte';
  import { typedInteger } from './typed.ts';

  interface BusChoice {
    key: string;
    title: string;
    kind: ChipTarget['bus']['kind'];
    path?: string;
    deviceId?: number;
    /** Why it cannot be chosen. */
    problem: string | null;
  }

  const { onClose }: { onClose: () => void } = $props();
  const protocol = chip.summary?.chip;
  const isSvd = chip.summary?.format === 'svd';
  const last = chip.lastTarget;
  const addresses = (protocol?.i2c?.addresses ?? []).map((one) =>
    formatChip({ address: one, tenBit: protocol?.i2c?.tenBit ?? false }),
  );
  const buses = new Query('registers.buses', () => ({}));
  let areDevicesListed = $state(false);
  void attempt(() => bench.refresh()).then(() => (areDevicesListed = true));

  /** Says why the map cannot be used on a bus. An SVD may describe an I2C chip, but not an SPI one. */
  function mismatch(kind: 'i2c' | 'spi'): string | null {
    if (!chip.map || protocol?.[kind] || (isSvd && kind === 'i2c')) return null;
    return protocol ? `This chip has no ${kind.toUpperCase()}.` : 'These registers are in memory.';
  }

  const choices = $derived<BusChoice[]>([
    ...(bench.state?.devices ?? []).map(({ id, name, connection }) => ({
      key: String(id),
      title: `I2C of ${name}`,
      kind: 'device-i2c' as const,
      deviceId: id,
      problem: connection.kind === 'simulator' ? 'It has no I2C.' : mismatch('i2c'),
    })),
    ...(buses.value?.buses ?? []).map(({ kind, path, description, problem, isResponder }) => ({
      key: path,
      title: description ? `${path} (${description})` : path,
      kind,
      path,
      problem: isResponder
        ? 'It is in target mode, and can only respond.'
        : (problem ?? mismatch(kind === 'linux-i2c' ? 'i2c' : 'spi')),
    })),
    {
      key: 'simulated',
      title: 'A chip simulated from the map',
      kind: 'simulated',
      problem: chip.map ? null : 'Choose a map first.',
    },
  ]);
  let wanted = $state(last && 'path' in last.bus ? last.bus.path : String(last?.deviceId));
  const usable = $derived(choices.filter(({ problem }) => !problem));
  // Nothing is chosen until both lists have come. Otherwise the choice would jump to a real bus.
  const isListed = $derived(areDevicesListed && Boolean(buses.value ?? buses.error));
  // Most SVDs describe memory, so a real bus is never the default for one.
  const fallback = $derived(isSvd ? usable.at(-1) : usable[0]);
  const choice = $derived(
    usable.find(({ key }) => key === wanted) ?? (isListed ? fallback : undefined),
  );
  const silentDevice = $derived(
    bench.state?.devices.find(({ id, speaksRpc }) => id === choice?.deviceId && !speaksRpc),
  );
  let address = $state(addresses[0] ?? '');
  let index = $state(String(last?.bus.kind === 'device-i2c' ? last.bus.index : 0));
  /** Undefined leaves an SVD's registers in memory. */
  let addressBits = $state<ChipTarget['addressBits']>();
  let force = $state(false);
  let mode = $state<SpiSettings['mode']>(protocol?.spi?.mode ?? 0);
  let clock = $state(String(Math.min(1_000_000, protocol?.spi?.maxSpeedHz ?? Infinity)));
  const connecting = new Work();

  function typedChip(): Pick<ChipTarget, 'chip'> {
    const text = address.trim();
    if (!text) return {};
    const number = /^(0x)?[\da-f]{1,3}$/i.test(text) ? parseInt(text, 16) : NaN;
    const tenBit = text.replace(/^0x/i, '').length === 3;
    if (number <= (tenBit ? MAX_TEN_BIT_ADDRESS : MAX_SEVEN_BIT_ADDRESS))
      return { chip: { address: number, tenBit } };
    throw new SnoutError(
      'INVALID_ARGUMENT',
      `${text} is not an I2C address. Give it in hex without the read bit, as 0x48, or with three digits for 10 bits.`,
    );
  }

  function targetOf({ kind, path = '', deviceId }: BusChoice): ChipTarget {
    if (kind === 'simulated') return { bus: { kind }, addressBits };
    if (kind === 'linux-spi') {
      const speedHz = typedInteger(clock, 'The clock in Hz', 1, MAX_SPI_SPEED_HZ);
      return { bus: { kind, path, settings: { mode, speedHz } } };
    }
    if (kind === 'linux-i2c') return { bus: { kind, path, force }, addressBits, ...typedChip() };
    // The request to the device holds it in 32 bits.
    const number = typedInteger(index, 'The bus number', 0, 2 ** 32 - 1);
    return { bus: { kind, index: number }, deviceId, addressBits, ...typedChip() };
  }

  async function onsubmit(event: SubmitEvent): Promise<void> {
    event.preventDefault();
    if (await connecting.run(() => chip.connect(targetOf(choice!)))) onClose();
  }
</script>

<Dialog title="Connect to {chip.summary?.name ?? 'a bus'}" {onClose}>
  <form class="column" {onsubmit}>
    <div role="radiogroup" aria-label="Bus">
      {#each choices as { key, title, problem } (key)}
        <label class="row" class:muted={problem}>
          <input
            type="radio"
            name="bus"
            checked={key === choice?.key}
            disabled={problem !== null}
            onchange={() => (wanted = key)}
          />
          <span>
            {title}{#if problem}<br /><span class="small">{problem}</span>{/if}
          </span>
        </label>
      {/each}
    </div>
    {#if silentDevice}
      <Callout tone="warning">
        Its bus is reached by Pigweed RPC, and it has sent no HDLC frame. A text shell would take
        the requests for typed keys.
        {#snippet actions()}<UseRpc deviceId={silentDevice.id} />{/snippet}
      </Callout>
    {/if}
    {#if choice?.kind === 'linux-spi'}
      <div class="row">
        <label class="row">
          Mode
          <select bind:value={mode}>
            {#each [0, 1, 2, 3] as one (one)}<option value={one}>{one}</option>{/each}
          </select>
        </label>
        <label class="row">
          Clock in Hz <input class="mono" inputmode="numeric" required bind:value={clock} />
        </label>
      </div>
    {:else if choice && choice.kind !== 'simulated'}
      <div class="row">
        {#if choice.kind === 'device-i2c'}
          <label class="row">
            Bus number <input class="mono" inputmode="numeric" required bind:value={index} />
          </label>
        {/if}
        {#if chip.map}
          <label class="row">
            Chip address <input class="mono" list="chip-addresses" required bind:value={address} />
          </label>
          <datalist id="chip-addresses">
            {#each addresses as one (one)}<option value={one}></option>{/each}
          </datalist>
        {/if}
      </div>
      {#if choice.kind === 'linux-i2c'}
        <label class="row">
          <input type="checkbox" bind:checked={force} />Reach it even if a kernel driver owns it
        </label>
      {/if}
    {/if}
    {#if isSvd && choice}
      <label class="row">
        Register addresses
        <select bind:value={addressBits}>
          <option value={undefined}>In memory</option>
          {#each ADDRESS_WIDTHS as bits (bits)}<option value={bits}>
              {bits} bits, over I2C
            </option>{/each}
        </select>
      </label>
    {/if}
    <ul class="muted small">
      {#if !bench.state?.devices.length}
        <li>To use a board's own I2C bus, connect the board under Devices.</li>
      {/if}
      {#each [buses.value?.notes.i2c, buses.value?.notes.spi, buses.error] as note, at (at)}
        {#if note}<li><Sentence text={note} /></li>{/if}
      {/each}
    </ul>
    <OverrideProblems />
    <Alert message={connecting.error} />
    <DialogButtons
      action="Connect"
      disabled={!choice || silentDevice !== undefined}
      isBusy={connecting.isBusy}
      {onClose}
    >
      <span class="muted small">It starts read-only, and sends nothing until you ask.</span>
    </DialogButtons>
  </form>
</Dialog>

<style>
  ul,
  [role='radiogroup'] {
    display: grid;
    gap: 8px;
  }
  input.mono {
    width: 110px;
  }
</style>
