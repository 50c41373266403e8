import { SnoutError } from '../../app/base/error.ts';
import type { Handlers, RequestOf } from '../../app/contract/index.ts';
import { isCrashPath } from '../../app/bench/wire/device-client.ts';
import { describeStacks, nameMetrics } from '../../app/bench/wire/reports.ts';
import { benchOf, type Bench } from '../bench/devices/bench.ts';
import type { BenchDevice } from '../bench/devices/bench-device.ts';
import { whyNoLines } from '../bench/devices/control-lines.ts';
import { FormCalls } from '../bench/devices/form-calls.ts';
import { connectionChoices, remember } from '../bench/devices/remembered.ts';
import { readBytesSync } from '../base/read.ts';
import { newFilePath, typedPath } from '../base/typed-path.ts';
import { replaceFileSync } from '../base/write.ts';
import type { ServiceContext } from './context.ts';

const ACTIONS: Record<
  RequestOf<'devices.act'>['action'],
  (device: BenchDevice, bench: Bench) => void | Promise<void>
> = {
  release: ({ live }) => live.release(),
  resume: ({ live }) => live.open({ wait: true }),
  reset: async (device) => {
    device.note('Resetting by DTR and RTS');
    await device.live.reset();
    device.crashes.expectBoot();
  },
  reboot: (device) => device.restart('reboot'),
  crash: (device) => device.restart('crash'),
  'cancel-transfer': (device) => device.cancelTransfer(),
  'use-rpc': (device, bench) => bench.chooseRpc(device, true),
  'listen-first': (device, bench) => bench.chooseRpc(device, false),
};

/** A crash leaves the device only once the store has it: the one that is there now, not the one seen earlier. */
async function deleteFile({ crashes, live }: BenchDevice, remote: string): Promise<void> {
  const crash = isCrashPath(remote)
    ? (await crashes.check()).find(({ path }) => path === remote)
    : undefined;
  if (crash?.failure) {
    throw new SnoutError(
      crash.failure.status,
      `It is not deleted, because it could not be stored. ${crash.failure.message}`,
    );
  }
  await live.client.deleteFile(remote);
  crashes.forget(remote);
}

export default function devicesService(context: ServiceContext): Handlers<'devices'> {
  const { store, triage } = context;
  const bench = benchOf(context);
  const calls = new FormCalls(context);
  const clientOf = (id: number): BenchDevice['live']['client'] => bench.device(id).live.client;

  return {
    bench: () => bench.state,
    choices: () => connectionChoices(store()),
    connect: ({ connection }) => bench.connect(connection),
    disconnect: ({ id }) => bench.disconnect(id),
    act: ({ id, action }) => ACTIONS[action](bench.device(id), bench),
    setSignals: async ({ id, signals }) => {
      const device = bench.device(id);
      const isSet = await device.live.setSignals(signals);
      device.connection = { ...device.connection, signals };
      bench.changed();
      await remember(store(), device.connection, device.live.state.name);
      if (isSet || device.live.state.status !== 'connected') return;
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${device.live.state.name}: Nothing has changed. ${whyNoLines()}`,
      );
    },
    sendText: ({ id, text }) => {
      const device = bench.device(id);
      device.live.sendText(text);
      device.note(`Sent ${JSON.stringify(text)}`);
    },
    threads: async ({ id }) =>
      describeStacks(await clientOf(id).threads(), triage().library.tokens()),
    metrics: async ({ id }) => nameMetrics(await clientOf(id).metrics(), triage().library.tokens()),
    files: ({ id }) => clientOf(id).files(),
    pull: async ({ id, remote, local }) => {
      const [client, path] = [clientOf(id), newFilePath(local)];
      const bytes = await bench
        .device(id)
        .transferring(remote, async (options) =>
          client.readFile(await client.findFile(remote), options),
        );
      replaceFileSync(path, bytes);
      return path;
    },
    push: ({ id, remote, local }) => {
      const [client, bytes] = [clientOf(id), readBytesSync(typedPath(local))];
      return bench
        .device(id)
        .transferring(remote, async (options) =>
          client.transfers.write((await client.findFile(remote)).id, bytes, options),
        );
    },
    deleteFile: ({ id, remote }) => deleteFile(bench.device(id), remote),
    fetchCrashes: async ({ id }) => void (await bench.device(id).crashes.check()),
    methods: ({ files }) => calls.methods(files?.map(typedPath)),
    call: (request) => calls.call(clientOf(request.id), request),
    cancelCall: ({ callId }) => calls.cancel(callId),
  };
}
