// Connected devices and their settings, as the window shows them.
import { z } from 'zod';
import type { Failure } from '../../base/error.ts';
import { pathOrEmpty } from '../../base/schemas.ts';
import type { MethodForm } from '../wire/forms.ts';

export const signalsSchema = z.strictObject({ dtr: z.boolean(), rts: z.boolean() });

/** How to reach a device. It is remembered by its address, or by a serial board's USB identity. */
export const connectionSchema = z.strictObject({
  kind: z.enum(['serial', 'socket', 'simulator']),
  /** A port's path, or a socket's address. */
  address: pathOrEmpty,
  baudRate: z.int().min(1).max(100_000_000).optional(),
  signals: signalsSchema.optional(),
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

export type Connection = z.infer<typeof connectionSchema>;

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

export interface BenchState {
  devices: DeviceInfo[];
  /** The capture that they are all recorded into. */
  captureId: number | null;
  /** Why bytes are not being stored. */
  problem: string | null;
}

export interface MethodList {
  files: string[];
  warnings: string[];
  methods: MethodForm[];
}

export interface DeviceEvents {
  'devices.changed': BenchState;
  /** A crash that the store did not have was fetched. `isEarlier` if it was there on connecting. */
  'devices.crashed': { device: string; crashId: number; groupId: number; isEarlier: boolean };
  /** A device printed a fault or a dump. A reboot loop is announced only at its start. */
  'devices.printedCrash': { device: string; crashId: number | null; problem: string | null };
  /** Each is JSON. A flood is thinned, and `skipped` counts what is left out. */
  'devices.answered': { callId: string; answers: string[]; skipped: number };
}
