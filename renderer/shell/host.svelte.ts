import { call } from './channels.svelte.ts';

/** What the page's host can do. A browser has no dialog for the files of the machine that serves it. */
export const host = $state({ hasDialogs: false });

call('session.describe', {}).then(
  ({ hasDialogs }) => (host.hasDialogs = hasDialogs),
  // The status bar tells of a lost connection.
  () => {},
);
