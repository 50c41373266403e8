import { printJson, printLines, tell, warn } from '../../output.ts';
import { withRequests } from '../../with-device.ts';
import { withTriage } from '../../with-store.ts';
import type { DeviceCommandOptions } from './declare.ts';

export async function crashes(options: DeviceCommandOptions & { delete?: boolean }): Promise<void> {
  const fetched = await withTriage(options, (triage) =>
    withRequests(options, (device, request) =>
      device.fetchCrashes(triage, { ...request, remove: options.delete }),
    ),
  );
  if (options.json) printJson(fetched);
  else if (fetched.length === 0) tell('The device holds no crash.');
  for (const { path, stored, deleted, failure } of fetched) {
    if (stored && !options.json) {
      const place = `${stored.isNew ? 'stored' : 'already stored'} as crash ${stored.id} in group ${stored.groupId}`;
      printLines([
        `${path}: ${place}, and ${deleted ? 'deleted from' : 'still on'} the device. See it with: snout groups crash ${stored.id}`,
      ]);
    }
    if (!failure) continue;
    warn(
      `${path}: ${failure.message}${stored ? '' : ' It stays on the device; "snout device pull" copies it as it is.'}`,
    );
    process.exitCode = 1;
  }
}
