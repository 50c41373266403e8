import { concatBytes, decodeUtf8, encodeUtf8 } from '../../base/bytes.ts';
import { Timer } from '../../base/timer.ts';
import { LIVE_TAG } from '../../crash/formats/pigweed/kit-tags.ts';
import {
  METADATA,
  METRIC,
  TAG,
  type LogEntry,
  type Message,
} from '../../crash/formats/pigweed/schema.ts';
import { encodeFrame, RPC_ADDRESS } from '../wire/hdlc.ts';
import { encodeMessage } from '../wire/messages.ts';
import { METHODS } from '../wire/methods.ts';
import { decodePacket, encodePacket, OPEN_CALL_ID, type Packet } from '../wire/packet.ts';
import { Splitter } from '../wire/splitter.ts';
import { serveFiles, type BoardFile } from './file-services.ts';
import { RpcServer, type ServerCall } from './rpc-server.ts';
import { Thermostat, TICK_MS } from './thermostat.ts';

const BOOT_MS = 300;
const MAX_WAITING_ENTRIES = 256;
const ENTRIES_PER_MESSAGE = 8;
const THREADS_PER_MESSAGE = 3;
const MAX_ECHO_BYTES = 64;
const SNAPSHOT_PIECE_BYTES = 128;
/** The parts of a snapshot that the board writes itself. */
const CRASH = {
  2: ['metrics', (): typeof METRIC => METRIC, 'repeated'],
  16: ['metadata', (): typeof METADATA => METADATA],
  17: ['tags', (): typeof TAG => TAG, 'repeated'],
  ...METHODS.threads.response,
} as const;

export interface BoardOptions {
  /** What its crashes leave, in turn, each with a new snapshot uuid. Without any, a bare snapshot. */
  snapshots?: Uint8Array[];
  /** Its list of threads has their states, as the device kit's does and a stock device's does not. */
  listsStates?: boolean;
  /** How many times faster than real time it runs. 1 by default. */
  speed?: number;
  /** Numbers from 0 up to 1, for sensor noise and uuids. */
  random?: () => number;
}

/** Ways to misbehave, which can change at any time. */
export interface Faults {
  /** Changes what the board sends, or loses it by giving null. `packet` is null for text. */
  outgoing?(bytes: Uint8Array, packet: Packet | null): Uint8Array | null;
  /** Whether a packet from the host is lost. */
  losesIncoming?(packet: Packet): boolean;
  /** Knows no version 2 of pw_transfer. */
  legacyTransfers?: boolean;
}

/** A board that exists only in software, and speaks the wire protocol of a stock device. */
export class SimulatedBoard {
  faults: Faults = {};
  /** More services can be added to it. */
  readonly server = new RpcServer((packet) =>
    this.output(encodeFrame(RPC_ADDRESS, encodePacket(packet)), packet),
  );
  readonly files: BoardFile[] = [
    { path: '/snapshots/crash_0.snapshot', id: 0, writable: false, data: null },
    {
      path: '/trace/0.bin',
      id: 1,
      writable: false,
      data: Uint8Array.from({ length: 24_000 }, (_, at) => at * 7 + (at >> 8)),
    },
    {
      path: '/config/schedule.txt',
      id: 2,
      writable: true,
      data: encodeUtf8('06:30 21.0\n22:00 19.5\n'),
    },
  ];
  private readonly random: () => number;
  private readonly timer = new Timer();
  private readonly input = new Splitter({
    frame: ({ address, payload }) => {
      const packet = address === RPC_ADDRESS ? decodePacket(payload) : null;
      if (packet && this.firmware && !this.faults.losesIncoming?.(packet))
        this.server.receive(packet);
    },
    text: (line) => this.command(decodeUtf8(line).trim()),
    damage: () => {},
  });
  private host: ((bytes: Uint8Array) => void) | undefined;
  /** Undefined while it boots. */
  private firmware: Thermostat | undefined;
  private listener: ServerCall<Message<typeof METHODS.listen.response>> | undefined;
  private waiting: LogEntry[] = [];
  private dropped = 0;
  private sequenceId = 0;
  private isHeld = false;
  private boots = 0;
  private crashes = 0;

  constructor(private readonly options: BoardOptions = {}) {
    this.random = options.random ?? Math.random;
    this.serveSystem();
    serveFiles(this.server, this.files, () => this.faults.legacyTransfers ?? false);
  }

  /** Plugs a host in, which powers the board on the first time. `host` must not call back at once. */
  attach(host: (bytes: Uint8Array) => void): void {
    this.host = host;
    this.isHeld = false;
    if (this.firmware) this.scheduleTick();
    else this.boot();
  }

  /** Its time stands still until the next host comes. */
  detach(): void {
    this.host = undefined;
    this.timer.stop();
  }

  /** Bytes from the host. */
  receive(bytes: Uint8Array): void {
    this.input.write(bytes);
  }

  /** While held, logs wait in a small buffer, and those that do not fit are reported as dropped. */
  hold(isHeld: boolean): void {
    this.isHeld = isHeld;
  }

  log(entry: LogEntry): void {
    if (this.waiting.push(entry) <= MAX_WAITING_ENTRIES) return;
    this.waiting.shift();
    this.dropped++;
  }

  /** Text outside any frame. */
  print(text: string): void {
    this.output(encodeUtf8(text), null);
  }

  reboot(): void {
    this.firmware = undefined;
    this.server.forgetCalls();
    if (this.host) this.timer.start(BOOT_MS / (this.options.speed ?? 1), () => this.boot());
  }

  /** Leaves a snapshot, and reboots. */
  crash(): void {
    const { snapshots = [] } = this.options;
    const snapshotUuid = this.newUuid();
    const bare = {
      metadata: { reason: encodeUtf8('Crash requested'), fatal: true },
      threads: this.firmware?.threads(),
    };
    // A message that comes again is merged into the first, so this replaces the uuid alone.
    this.files[0]!.data = concatBytes([
      snapshots[this.crashes++ % snapshots.length] ?? encodeMessage(CRASH, bare),
      encodeMessage(CRASH, { metadata: { snapshotUuid } }),
    ]);
    this.flushLogs();
    this.print('*** Fault: snapshot saved, restarting ***\r\n');
    this.reboot();
  }

  private newUuid(): Uint8Array {
    return Uint8Array.from({ length: 16 }, () => this.random() * 256);
  }

  /** The board has no processor, so this has no registers and no stacks. */
  private liveSnapshot(firmware: Thermostat): Uint8Array {
    return encodeMessage(CRASH, {
      metadata: {
        reason: encodeUtf8('Live snapshot on request'),
        deviceName: encodeUtf8('Simulated board'),
        snapshotUuid: this.newUuid(),
      },
      tags: [{ key: LIVE_TAG, value: 'true' }],
      threads: firmware.threads(true),
      metrics: firmware.metrics(),
    });
  }

  private boot(): void {
    this.print('Snout simulated board (no hardware)\r\nStarting the application at 0x08008000\r\n');
    this.waiting = [];
    this.dropped = this.sequenceId = 0;
    this.listener = this.server.open(METHODS.listen, OPEN_CALL_ID);
    this.firmware = new Thermostat((entry) => this.log(entry), this.random);
    this.firmware.boot(++this.boots, this.files[0]!.data?.length);
    this.scheduleTick();
    this.flushLogs();
  }

  private scheduleTick(): void {
    this.timer.start(TICK_MS / (this.options.speed ?? 1), () => {
      this.scheduleTick();
      this.firmware?.tick();
      this.flushLogs();
    });
  }

  private flushLogs(): void {
    while (this.listener?.isOpen && !this.isHeld && this.waiting.length > 0) {
      const batch = this.waiting.splice(0, ENTRIES_PER_MESSAGE);
      const marker =
        this.dropped > 0 ? [{ dropped: this.dropped, message: encodeUtf8('Slow drain') }] : [];
      this.listener.stream({
        entries: [...marker, ...batch],
        firstEntrySequenceId: this.sequenceId,
      });
      this.sequenceId += batch.length;
      this.dropped = 0;
    }
  }

  private output(bytes: Uint8Array, packet: Packet | null): void {
    const sent = this.faults.outgoing ? this.faults.outgoing(bytes, packet) : bytes;
    if (sent) this.host?.(sent);
  }

  /** A shell of a few words, so that sending text has an effect. */
  private command(line: string): void {
    if (!this.firmware || line === '') return;
    if (line === 'reboot') this.reboot();
    else if (line === 'crash') this.crash();
    else
      this.print(
        `${line === 'help' ? '' : `Unknown command: ${line}\r\n`}Commands: help, reboot, crash\r\n`,
      );
  }

  private serveSystem(): void {
    const { server } = this;
    server.serve(METHODS.echo, {
      open: ({ msg }, call) =>
        encodeUtf8(msg ?? '').length > MAX_ECHO_BYTES
          ? call.refuse('DATA_LOSS')
          : call.finish('OK', { msg }),
    });
    server.serve(METHODS.listen, {
      open: (_, call) => {
        if (this.listener?.isOpen) call.finish();
        else this.listener = call;
      },
    });
    server.serve(METHODS.threads, {
      open: ({ name }, call) => {
        const threads = this.firmware!.threads(this.options.listsStates).filter(
          (thread) => !name || decodeUtf8(thread.name!) === decodeUtf8(name),
        );
        while (threads.length > 0) call.stream({ threads: threads.splice(0, THREADS_PER_MESSAGE) });
        call.finish();
      },
    });
    server.serve(METHODS.getMetrics, {
      open: (_, call) => {
        call.stream({ metrics: this.firmware!.metrics() });
        call.finish();
      },
    });
    server.serve(METHODS.walkMetrics, {
      open: ({ cursor = 0n }, call) => {
        const rest = this.firmware!.metrics().slice(Number(cursor));
        call.finish('OK', {
          metrics: rest.slice(0, 3),
          cursor: cursor + 3n,
          done: rest.length <= 3,
        });
      },
    });
    server.serve(METHODS.snapshot, {
      open: (_, call) => {
        const bytes = this.liveSnapshot(this.firmware!);
        for (let at = 0; at < bytes.length; at += SNAPSHOT_PIECE_BYTES)
          call.stream({
            data: bytes.subarray(at, at + SNAPSHOT_PIECE_BYTES),
            totalBytes: bytes.length,
          });
        call.finish();
      },
    });
    server.serve(METHODS.reboot, { open: () => this.reboot() });
    server.serve(METHODS.crash, { open: () => this.crash() });
  }
}
