import { z } from 'zod';
import { id, path, shortText } from '../base/schemas.ts';
import {
  connectionSchema,
  signalsSchema,
  type BenchState,
  type Connection,
  type MethodList,
  type PortChoice,
} from '../bench/devices/model.ts';
import type { DeviceFile } from '../bench/wire/device-client.ts';
import type { StackUsage } from '../bench/wire/reports.ts';
import type { RestartSign } from '../bench/wire/restart-signs.ts';
import type { MetricReport } from '../crash/analysis/report.ts';
import { answers } from './channel.ts';

const MAX_REQUEST_CHARACTERS = 1 << 20;
const MAX_REQUESTS = 1000;
const MAX_CALL_TIMEOUT_MS = 3_600_000;

const callId = z.string().max(64);
/** A request in protobuf's JSON mapping, as text, so that 64-bit numbers stay exact. */
const request = z.string().max(MAX_REQUEST_CHARACTERS);

export const DEVICE_CHANNELS = {
  'devices.bench': answers<BenchState>().to({}),
  'devices.choices': answers<{
    ports: PortChoice[];
    problem: string | null;
    recent: Connection[];
  }>().to({}),
  /** A device that is connected already takes the new settings, and keeps its id. */
  'devices.connect': answers<number>().to({ connection: connectionSchema }),
  'devices.disconnect': answers().to({ id }),
  /**
   * `release` frees the port for a flasher; `reset` goes by DTR and RTS, `reboot` and `crash` by RPC.
   * `use-rpc` chooses RPC and `listen-first` takes that back; both are remembered.
   */
  'devices.act': answers().to({
    id,
    action: z.enum([
      'release',
      'resume',
      'reset',
      'reboot',
      'crash',
      'cancel-transfer',
      'use-rpc',
      'listen-first',
    ]),
  }),
  'devices.setSignals': answers().to({ id, signals: signalsSchema }),
  'devices.sendText': answers().to({ id, text: z.string().max(1 << 16) }),
  'devices.threads': answers<StackUsage[]>().to({ id }),
  'devices.metrics': answers<MetricReport[]>().to({ id }),
  'devices.files': answers<DeviceFile[]>().to({ id }),
  /** Never replaces a file. Gives the path that was written. */
  'devices.pull': answers<string>().to({ id, remote: shortText, local: path }),
  'devices.push': answers().to({ id, remote: shortText, local: path }),
  'devices.deleteFile': answers().to({ id, remote: shortText }),
  /** Snout does this by itself whenever the device may have rebooted. */
  'devices.fetchCrashes': answers().to({ id }),
  /** Stores a snapshot of the running device, and gives its id as a crash. */
  'devices.snapshot': answers<number>().to({ id }),
  /** With `files`, those .proto files replace the remembered ones. */
  'devices.methods': answers<MethodList>().to({ files: z.array(path).max(1000).optional() }),
  /** Answers come as `devices.answered`. It ends when the call does; a restart gives its sign. */
  'devices.call': answers<RestartSign | undefined>().to({
    id,
    callId,
    method: shortText,
    requests: z.array(request).max(MAX_REQUESTS),
    timeoutMs: z.int().positive().max(MAX_CALL_TIMEOUT_MS).optional(),
  }),
  'devices.cancelCall': answers().to({ callId }),
};
