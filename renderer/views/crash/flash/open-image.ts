import type { TypedSettings } from '../../../../app/crash/flash/settings.ts';
import type { ListTab } from './focus.ts';

/** The image that is open, and what the user has chosen for it. */
export interface OpenImage {
  path: string;
  settings: TypedSettings;
  store: number;
  tab: ListTab;
}
