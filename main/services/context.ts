import type { Events } from '../../app/contract/index.ts';
import type { Store } from '../store/store.ts';
import type { Triage } from '../crash/triage/triage.ts';

/** What the services of one lane share. The store opens on first use. */
export interface ServiceContext {
  home: string;
  /** Holds uploaded files, and is emptied when the workbench closes. */
  uploadFolder: string;
  store: () => Store;
  triage: () => Triage;
  emit: <Name extends keyof Events>(event: Name, data: Events[Name]) => void;
  /** Runs when the workbench closes. */
  onClose: (cleanUp: () => void | Promise<void>) => void;
}
