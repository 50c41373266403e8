/** What followed a request to restart that was not refused. Stock firmware sends no answer. */
export type RestartSign = 'answered' | 'restarted' | 'link-lost' | 'none';

export const RESTART_SIGNS: Record<RestartSign, string> = {
  answered: 'The device accepted the request.',
  restarted: 'The device has restarted.',
  'link-lost': 'The link went down after the request, as it does when a USB device restarts.',
  none: 'The request was sent. The device did not refuse it, and did not confirm a restart.',
};
