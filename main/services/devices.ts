import type { Handlers, RequestOf } from '../../app/contract/index.ts';
import { benchOf, type Bench } from '../bench/devices/bench.ts';
import type { BenchDevice } from '../bench/devices/bench-device.ts';
import { FormCalls } from '../bench/devices/form-calls.ts';
import { connectionChoices } from '../bench/devices/remembered.ts';
import { newFilePath, typedPath } from '../base/typed-path.ts';
import type { ServiceContext } from './context.ts';

const ACTIONS: Record<
  RequestOf<'devices.act'>['action'],
  (device: BenchDevice, bench: Bench) => void | Promise<void>
> = {
  release: ({ live }) => live.release(),
  resume: ({ live }) => live.open({ wait: true }),
  reset: (device) => device.reset(),
  reboot: (device) => device.restart('reboot'),
  crash: (device) => device.restart('crash'),
  'cancel-transfer': (device) => device.cancelTransfer(),
  'use-rpc': (device, bench) => bench.chooseRpc(device, true),
  'listen-first': (device, bench) => bench.chooseRpc(device, false),
};

export default function devicesService(context: ServiceContext): Handlers<'devices'> {
  const bench = benchOf(context);
  const calls = new FormCalls(context);
  const clientOf = (id: number): BenchDevice['live']['client'] => bench.device(id).live.client;

  return {
    bench: () => bench.state,
    choices: () => connectionChoices(context.store()),
    connect: ({ connection }) => bench.connect(connection),
    disconnect: ({ id }) => bench.disconnect(id),
    act: ({ id, action }) => ACTIONS[action](bench.device(id), bench),
    setSignals: ({ id, signals }) => bench.setSignals(bench.device(id), signals),
    sendText: ({ id, text }) => bench.device(id).sendText(text),
    threads: ({ id }) => bench.device(id).requests.threads(context.triage().library.tokens()),
    metrics: ({ id }) => bench.device(id).requests.metrics(context.triage().library.tokens()),
    files: ({ id }) => clientOf(id).files(),
    pull: async ({ id, remote, local }) => {
      const [device, path] = [bench.device(id), newFilePath(local)];
      await device.pull(remote, path);
      return path;
    },
    push: ({ id, remote, local }) => bench.device(id).push(remote, typedPath(local)),
    deleteFile: ({ id, remote }) => bench.device(id).deleteFile(remote),
    fetchCrashes: async ({ id }) => void (await bench.device(id).crashes.check()),
    snapshot: async ({ id }) => {
      const device = bench.device(id);
      const { stored } = await device.requests.snapshot(context.triage());
      device.note('Took and stored a snapshot of the running device');
      return stored.id;
    },
    methods: ({ files }) => calls.methods(files?.map(typedPath)),
    call: (request) => calls.call(clientOf(request.id), request),
    cancelCall: ({ callId }) => calls.cancel(callId),
  };
}
