import type { DeviceEvents } from '../../../app/bench/devices/model.ts';
import type { Host } from '../../base/host.ts';
import type { Triage } from '../../crash/triage/triage.ts';
import type { Store } from '../../store/store.ts';

export interface BenchHost extends Host<DeviceEvents> {
  store: () => Store;
  triage: () => Triage;
  /** The simulated board's crashes are those of the sample firmware. */
  importSampleFirmware: () => Promise<unknown>;
}
