import { OutputFile } from '../../../../base/write.ts';
import { tell } from '../../output.ts';
import { withRequests } from '../../with-device.ts';
import { withTriage } from '../../with-store.ts';
import { printReport } from '../crash/print-report.ts';
import type { DeviceCommandOptions } from './declare.ts';

export async function snapshot(options: DeviceCommandOptions & { output?: string }): Promise<void> {
  const output = options.output === undefined ? null : new OutputFile(options.output, 'at-finish');
  try {
    await withTriage(options, async (triage) => {
      const { bytes, stored } = await withRequests(options, (device, request) =>
        device.snapshot(triage, request),
      );
      output?.write(bytes);
      output?.finish(true);
      await printReport(triage.crashes.analyse(stored.id), { json: options.json }, triage);
      tell(`The snapshot is stored. See it again with: snout groups crash ${stored.id}`);
    });
  } finally {
    output?.abandon();
  }
}
