import { SnoutError } from '../../../app/base/error.ts';
import { slowWaves } from '../../../app/chips/registers/drift.ts';
import { NO_MAP } from '../../../app/chips/registers/protocol.ts';
import { ChipSession } from '../../../app/chips/registers/session.ts';
import { simulate } from '../../../app/chips/registers/simulated-chip.ts';
import type { ChipTarget, MapChoice } from '../../../app/chips/view/model.ts';
import type { BenchHost } from '../../bench/devices/bench-host.ts';
import { benchOf } from '../../bench/devices/bench.ts';
import { openBus } from '../bus/open.ts';
import { loadChosen } from './chosen-map.ts';

export interface OpenChip {
  session: ChipSession;
  kind: 'i2c' | 'spi';
  /** With the address at which a simulated chip answers. */
  target: ChipTarget;
}

/** Sends nothing. */
export async function openChip(
  context: BenchHost,
  choice: MapChoice | null,
  target: ChipTarget,
): Promise<OpenChip> {
  const map = choice ? (await loadChosen(context.store(), choice)).map : NO_MAP;
  if (target.bus.kind === 'simulated') {
    const { bus, chip, map: onBus } = simulate(map, { chip: target.chip, drift: slowWaves() });
    const session = await ChipSession.open(bus, onBus, { chip });
    return { session, kind: bus.kind, target: { ...target, chip: { tenBit: false, ...chip } } };
  }
  if (!map.chip)
    throw new SnoutError(
      'FAILED_PRECONDITION',
      `The registers of ${map.name} are in memory, not on a bus. Simulate them, or decode a snapshot.`,
    );
  const { bus: address, deviceId, chip } = target;
  const client = deviceId ? benchOf(context).device(deviceId).live.client : undefined;
  const bus = await openBus(address, client);
  try {
    const spi = address.kind === 'linux-spi' ? address.settings : undefined;
    return { session: await ChipSession.open(bus, map, { chip, spi }), kind: bus.kind, target };
  } catch (error) {
    await bus.close();
    throw error;
  }
}
