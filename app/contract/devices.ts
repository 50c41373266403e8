import { z } from 'zod';
import type { Failure } from '../base/error.ts';
import type { MetricReport } from '../crash/analysis/report.ts';
import type { DeviceFile } from '../bench/wire/device-client.ts';
import type { MethodForm } from '../bench/wire/forms.ts';
import type { StackReport } from '../bench/wire/reports.ts';
import type { RestartSign } from '../bench/wire/restart-signs.ts';
import { answers, id, path, pathOrEmpty, shortText } from './channel.ts';

const MAX_REQUEST_CHARACTERS = 1 << 20;
const MAX_REQUESTS = 1000;
const MAX_CALL_TIMEOUT_MS = 3_600_000;

const signals = z.strictObject({ dtr: z.boolean(), rts: z.boolean() });

/** How to reach a device. It is remembered, as a serial board's is by its USB identity. */
const connection = z.strictObject({
  kind: z.enum(['serial', 'socket', 'simulator']),
  /** A port's path, or a socket's address. */
  address: pathOrEmpty,
  baudRate: z.int().min(1).max(100_000_000).optional(),
  signals: signals.optional(),
  channelId: z.int().min(1).max(0xffffffff).optional(),
  /**
   * `auto`, the default, asks for logs at once, and `bare` does so without HDLC. `rpc` is `auto` by
   * the user's own choice, so the window offers it again. `quiet` sends only the calls that are
   * asked for until the device has sent a frame.
   */
  protocol: z.enum(['auto', 'quiet', 'rpc', 'bare']).optional(),
  /** With `quiet`, refuses those calls too. The window always sets it. */
  listenFirst: z.boolean().optional(),
  ticksPerSecond: z.number().positive().optional(),
});

export type Connection = z.infer<typeof connection>;

export interface PortChoice {
  path: string;
  description: string;
  /** How it was last connected. */
  remembered: Connection | null;
}

export interface HeldCrash {
  path: string;
  /** Its id in the store; null if it could not be stored. */
  crashId: number | null;
  problem: string | null;
}

export interface DeviceInfo {
  id: number;
  name: string;
  connection: Connection;
  status: 'closed' | 'connecting' | 'connected' | 'reconnecting' | 'released';
  failure: Failure | null;
  /** Whether it has sent a valid frame, and so can be expected to answer calls. */
  isFramed: boolean;
  /** Whether the window may make calls: the device has sent a frame, or the user chose RPC. */
  speaksRpc: boolean;
  /** What is wrong with the port, although it is open. */
  warnings: string[];
  /** Grows whenever the device may have become another: what it answered before is then out of date. */
  epoch: number;
  heldCrashes: HeldCrash[];
  transfer: { path: string; done: number; total: number | null } | null;
}

export interface Bench {
  devices: DeviceInfo[];
  /** The capture that they are all recorded into. */
  captureId: number | null;
  /** Why bytes are not being stored. */
  problem: string | null;
}

export interface Methods {
  files: string[];
  warnings: string[];
  methods: MethodForm[];
}

const callId = z.string().max(64);
/** A request in protobuf's JSON mapping, as text, so that 64-bit numbers stay exact. */
const request = z.string().max(MAX_REQUEST_CHARACTERS);

export const DEVICE_CHANNELS = {
  'devices.bench': answers<Bench>().to({}),
  'devices.choices': answers<{
    ports: PortChoice[];
    problem: string | null;
    recent: Connection[];
  }>().to({}),
  /** A device that is connected already takes the new settings, and keeps its id. */
  'devices.connect': answers<number>().to({ connection }),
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
  'devices.setSignals': answers().to({ id, signals }),
  'devices.sendText': answers().to({ id, text: z.string().max(1 << 16) }),
  'devices.threads': answers<StackReport[]>().to({ id }),
  'devices.metrics': answers<MetricReport[]>().to({ id }),
  'devices.files': answers<DeviceFile[]>().to({ id }),
  /** Never replaces a file. Gives the path that was written. */
  'devices.pull': answers<string>().to({ id, remote: shortText, local: path }),
  'devices.push': answers().to({ id, remote: shortText, local: path }),
  'devices.deleteFile': answers().to({ id, remote: shortText }),
  /** Snout does this by itself whenever the device may have rebooted. */
  'devices.fetchCrashes': answers().to({ id }),
  /** With `files`, those .proto files replace the remembered ones. */
  'devices.methods': answers<Methods>().to({ files: z.array(path).max(1000).optional() }),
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

export interface DeviceEvents {
  'devices.changed': Bench;
  /** A crash that the store did not have was fetched. `isEarlier` if it was there on connecting. */
  'devices.crashed': { device: string; crashId: number; groupId: number; isEarlier: boolean };
  /** Each is JSON. A flood is thinned, and `skipped` counts what is left out. */
  'devices.answered': { callId: string; answers: string[]; skipped: number };
}
