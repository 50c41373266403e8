import type { Events } from '../../app/contract/index.ts';
import type { Host } from '../base/host.ts';
import type { Triage } from '../crash/triage/triage.ts';
import type { Store } from '../store/store.ts';

/** What the services of one lane share. The store opens on first use. */
export interface ServiceContext extends Host<Events> {
  /** Holds uploaded files, and is emptied when the workbench closes. */
  uploadFolder: string;
  store: () => Store;
  triage: () => Triage;
  importSampleFirmware: () => Promise<unknown>;
}
