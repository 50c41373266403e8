import { Timer } from '../../base/timer.ts';
import { BarePacketFramer } from './bare-packets.ts';
import { DeviceClient } from './device-client.ts';
import { encodeFrame, RPC_ADDRESS } from './hdlc.ts';
import { LogDecoder, type LinkMark } from './log-decoder.ts';
import { LogListener } from './log-listener.ts';
import { DEFAULT_CHANNEL, type Packet } from './packet.ts';
import type { RawRow } from './rows.ts';
import { RpcClient } from './rpc-client.ts';

/** After this long without a byte, unfinished text is shown. */
const IDLE_MS = 200;
/**
 * Unfinished text is also shown after this long if bytes keep coming but complete no row, as after
 * a cut frame.
 */
const STALL_MS = 2000;

const NO_FRAME_YET =
  'The device has sent no HDLC frame, so Snout sends it none. If it speaks RPC, choose "Use RPC" under Devices.';

export type RpcRules = Pick<ProtocolOptions, 'rpcLogging' | 'listenFirst'>;

export interface ProtocolOptions {
  /** 1 by default. */
  channelId?: number;
  /** Whether to call `Logs.Listen`; true by default. `once-framed` writes nothing to a device that has only printed text. */
  rpcLogging?: boolean | 'once-framed';
  /** Makes every call fail until the device has sent a valid frame. False by default. */
  listenFirst?: boolean;
  /** False for bare RPC packets, which are received as if they had frames. True by default. */
  hdlc?: boolean;
}

/**
 * Bytes or a mark from the link, and the rows that they completed. Store `input` to decode it
 * again.
 */
export interface ReceivedInput {
  input: Uint8Array | LinkMark;
  rows: RawRow[];
}

/** The whole protocol over a byte link that may come and go. */
export class DeviceSession {
  readonly client: DeviceClient;
  private readonly rpc: RpcClient;
  private readonly decoder: LogDecoder;
  private readonly listener: LogListener;
  private readonly framer: BarePacketFramer | undefined;
  private readonly idle = new Timer();
  private readonly stall = new Timer();
  private packets: Packet[] = [];
  private isUp = false;
  /** How many frames came from earlier firmware, and so do not show that this one speaks RPC. */
  private forgottenFrames = 0;

  constructor(
    write: (bytes: Uint8Array) => void,
    private readonly onReceived: (received: ReceivedInput) => void,
    private options: ProtocolOptions = {},
  ) {
    const { channelId = DEFAULT_CHANNEL, hdlc = true } = options;
    this.rpc = new RpcClient(
      (packet) => write(hdlc ? encodeFrame(RPC_ADDRESS, packet) : packet),
      channelId,
    );
    this.rpc.suspend('The device is not connected.');
    this.decoder = new LogDecoder({ channelId, onPacket: (packet) => this.packets.push(packet) });
    this.listener = new LogListener(this.rpc, () => this.hasSentFrame);
    this.client = new DeviceClient(this.rpc, () => this.listener.askSoon());
    this.framer = hdlc ? undefined : new BarePacketFramer();
  }

  get isFramed(): boolean {
    return this.decoder.isFramed;
  }

  /** Whether it has sent a valid frame since `forgetFrames`. */
  get hasSentFrame(): boolean {
    return this.decoder.frames > this.forgottenFrames;
  }

  /** The firmware may be another one now, which has to show again that it speaks RPC. */
  forgetFrames(): void {
    this.forgottenFrames = this.decoder.frames;
    this.applyOptions();
  }

  configure(options: RpcRules): void {
    this.options = { ...this.options, ...options };
    this.applyOptions();
  }

  linkUp(): void {
    this.isUp = true;
    this.applyOptions();
  }

  /** Open calls fail with `reason`. */
  linkDown(reason: string, mark: 'break' | 'end'): void {
    if (!this.isUp) return;
    this.isUp = false;
    this.holdIdle();
    if (this.framer) this.decode(this.framer.end());
    this.listener.stop();
    this.rpc.suspend(reason);
    // The firmware that is flashed meanwhile may have a text shell instead.
    if (this.options.listenFirst) this.forgetFrames();
    this.onReceived({ input: mark, rows: this.decoder.mark(mark) });
  }

  receive(bytes: Uint8Array): void {
    this.idle.start(IDLE_MS, () => this.flushIdle());
    if (!this.stall.isRunning) this.stall.start(STALL_MS, () => this.flushIdle());
    this.decode(this.framer ? this.framer.write(bytes) : bytes);
  }

  /** The host has stopped reading, so the silence that follows is not the device's. */
  holdIdle(): void {
    this.idle.stop();
    this.stall.stop();
  }

  resumeIdle(): void {
    if (this.isUp) this.idle.start(IDLE_MS, () => this.flushIdle());
  }

  private flushIdle(): void {
    this.stall.stop();
    if (this.framer) this.decode(this.framer.pause());
    const rows = this.decoder.mark('pause');
    if (rows.length > 0) this.deliver({ input: 'pause', rows });
  }

  private decode(bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const { hasSentFrame } = this;
    const rows = this.decoder.write(bytes);
    this.deliver({ input: bytes, rows });
    const { packets } = this;
    this.packets = [];
    for (const packet of packets) this.rpc.receive(packet);
    // After the packets, since a refusal among them came first.
    if (rows.some(({ kind }) => kind === 'restart')) this.client.noteRestart();
    if (hasSentFrame !== this.hasSentFrame) this.applyOptions();
  }

  private deliver(received: ReceivedInput): void {
    if (received.rows.length > 0 || this.packets.length > 0) this.stall.stop();
    for (const row of received.rows) {
      // Entries on address 1 have no level or time, and say nothing about the call.
      if (row.kind === 'log' && (row.level || row.timestamp !== null)) this.listener.noteEntry();
      else if (row.kind === 'text') this.listener.noteText();
      else if (row.kind === 'corrupt-frame') this.rpc.damagedFrames++;
    }
    this.onReceived(received);
  }

  /** Decides what may be sent. */
  private applyOptions(): void {
    if (!this.isUp) return;
    const { rpcLogging = true, listenFirst = false } = this.options;
    const mayCall = !listenFirst || this.hasSentFrame;
    if (mayCall) this.rpc.resume();
    if (mayCall && (rpcLogging === 'once-framed' ? this.hasSentFrame : rpcLogging))
      this.listener.start();
    else this.listener.stop();
    if (!mayCall) this.rpc.suspend(NO_FRAME_YET);
  }
}
