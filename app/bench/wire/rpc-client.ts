import { SnoutError, type Status } from '../../base/error.ts';
import { plural } from '../../base/text.ts';
import { Timer } from '../../base/timer.ts';
import { refuseHarm } from './guard.ts';
import { deviceStreams, METHODS, sameMethod, type Method } from './methods.ts';
import {
  encodePacket,
  isWildcard,
  NO_BYTES,
  PacketType,
  statusCode,
  statusName,
  type Packet,
} from './packet.ts';

const CALL_ID_LIMIT = 2 ** 21;
/**
 * Asynchronous pw_system drops frames of over 256 bytes. A request of this size can exceed that
 * once framed.
 */
const LONG_REQUEST_BYTES = 225;

/** A request was fine as far as the host can tell, and failed on the link or on the device. */
export class DeviceError extends SnoutError {
  constructor(
    status: Status,
    message: string,
    /** The method ran and gave the status, the RPC server refused, or the host gave up. */
    readonly origin: 'method' | 'server' | 'host' = 'host',
  ) {
    super(status, message);
  }
}

export interface CallOptions {
  /** For the whole call. None by default. */
  timeoutMs?: number;
  /** For the wait before each message. None by default. */
  silenceMs?: number;
  /** Tells the device nothing when the time is up, as it may be in its boot loader by then. */
  leaveOnTimeout?: boolean;
  signal?: AbortSignal;
  /** Gets each streamed message. Throwing a SnoutError aborts the call with its status. */
  onMessage?(payload: Uint8Array): void;
}

export interface RpcCall {
  /** The response's payload, which a stream leaves empty. Any status but OK is a DeviceError. */
  readonly done: Promise<Uint8Array>;
  readonly isOpen: boolean;
  /** One message of a client stream. */
  send(payload: Uint8Array): void;
  /** No more messages follow. */
  finish(): void;
  cancel(): void;
  /** Cancels it, and tells the device nothing. */
  leave(): void;
}

const REFUSALS: Partial<Record<Status, string>> = {
  NOT_FOUND: 'The device does not have this service or method',
  DATA_LOSS: 'The device could not read the request; a field may be over its size limit',
  FAILED_PRECONDITION: 'The device no longer knows this call; it may have restarted',
};

class OpenCall implements RpcCall {
  readonly done: Promise<Uint8Array>;
  isOpen = true;
  private settle!: (outcome: Uint8Array | SnoutError) => void;
  private readonly deadline = new Timer();
  private readonly silence = new Timer();
  private messages = 0;

  constructor(
    private readonly client: RpcClient,
    readonly method: Method,
    readonly id: number,
    private readonly requestBytes: number,
    private readonly options: CallOptions,
    private readonly onClose: () => void,
  ) {
    this.done = new Promise((resolve, reject) => {
      this.settle = (outcome) =>
        outcome instanceof SnoutError ? reject(outcome) : resolve(outcome);
    });
    // A caller that cancels need not wait for the outcome.
    this.done.catch(() => {});
    options.signal?.addEventListener('abort', this.cancel);
    this.expireAfter(this.deadline, options.timeoutMs);
    this.expireAfter(this.silence, options.silenceMs);
  }

  send(payload: Uint8Array): void {
    if (this.isOpen) this.client.send(this.method, this.id, PacketType.CLIENT_STREAM, payload);
  }

  finish(): void {
    if (this.isOpen) this.client.send(this.method, this.id, PacketType.CLIENT_REQUEST_COMPLETION);
  }

  readonly cancel = (): void => this.abort(this.failure('CANCELLED', 'The call was cancelled.'));

  leave(): void {
    this.close(this.failure('CANCELLED', 'The call was cancelled.'));
  }

  receive({ type, payload, status }: Packet): void {
    const isOldStream =
      type === PacketType.RESPONSE && payload.length > 0 && deviceStreams(this.method);
    const name = statusName(status);
    if (type === PacketType.SERVER_STREAM || isOldStream) {
      this.deliver(payload);
    } else if (type === PacketType.SERVER_ERROR) {
      const cause = REFUSALS[name] ?? 'The device refused the call';
      this.close(this.failure(name === 'OK' ? 'UNKNOWN' : name, `${cause} (${name}).`, 'server'));
    } else {
      this.close(
        name === 'OK' ? payload : this.failure(name, `The device answered ${name}.`, 'method'),
      );
    }
  }

  close(outcome: Uint8Array | SnoutError): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    this.deadline.stop();
    this.silence.stop();
    this.options.signal?.removeEventListener('abort', this.cancel);
    this.onClose();
    this.settle(outcome);
  }

  private deliver(payload: Uint8Array): void {
    this.messages++;
    this.expireAfter(this.silence, this.options.silenceMs);
    try {
      this.options.onMessage?.(payload);
    } catch (error) {
      if (!(error instanceof SnoutError)) throw error;
      this.abort(error, error.status);
    }
  }

  private abort(error: SnoutError, sent: Status = 'CANCELLED'): void {
    if (!this.isOpen) return;
    this.close(error);
    this.client.send(this.method, this.id, PacketType.CLIENT_ERROR, NO_BYTES, sent);
  }

  private expireAfter(timer: Timer, milliseconds: number | undefined): void {
    if (milliseconds === undefined) return;
    timer.start(milliseconds, () => {
      const error = this.failure('DEADLINE_EXCEEDED', this.lateness(timer, milliseconds / 1000));
      if (this.options.leaveOnTimeout) this.close(error);
      else this.abort(error);
    });
  }

  private lateness(timer: Timer, seconds: number): string {
    if (this.messages > 0) {
      const answers = plural(this.messages, 'answer');
      return timer === this.deadline
        ? `The stream was still open after ${seconds} s and ${answers}, so it was cancelled.`
        : `The device sent ${answers}, and then nothing for ${seconds} s.`;
    }
    const size =
      this.requestBytes > LONG_REQUEST_BYTES
        ? ' The request may also be too long: asynchronous pw_system drops frames of over 256 bytes.'
        : '';
    return `The device did not answer within ${seconds} s. Check that it runs, and the baud rate, the channel id and the framing.${size}`;
  }

  private failure(status: Status, sentence: string, origin?: DeviceError['origin']): DeviceError {
    return new DeviceError(status, `${this.method.name}: ${sentence}`, origin);
  }
}

/** The host's end of one pw_rpc channel. */
export class RpcClient {
  /** How many frames arrived damaged. A stream during which it grew may lack a message. */
  damagedFrames = 0;
  /** While this is set, it is why no call can be made. */
  private outage: DeviceError | null = null;
  private readonly calls = new Set<OpenCall>();
  private readonly known = new Map<string, Method>(
    Object.values(METHODS).map((method) => [method.name, method]),
  );
  private lastCallId = 0;

  constructor(
    private readonly write: (packet: Uint8Array) => void,
    readonly channelId: number,
  ) {}

  /** Starts a call of any kind. One with a client stream takes no request. */
  open(
    method: Method,
    request = NO_BYTES,
    options: CallOptions = {},
  ): RpcCall & { readonly id: number } {
    if (this.outage) throw this.outage;
    if (options.signal?.aborted)
      throw new DeviceError('CANCELLED', `${method.name}: The call was cancelled.`);
    const id = (this.lastCallId = (this.lastCallId + 1) % CALL_ID_LIMIT || 1);
    const packet = this.encode(method, id, PacketType.REQUEST, request, 'OK');
    const call: OpenCall = new OpenCall(this, method, id, request.length, options, () =>
      this.calls.delete(call),
    );
    this.calls.add(call);
    this.known.set(method.name, method);
    this.write(packet);
    return call;
  }

  /** Sends one packet, unless it could crash the device. */
  send(
    method: Method,
    callId: number,
    type: number,
    payload = NO_BYTES,
    status: Status = 'OK',
  ): void {
    const packet = this.encode(method, callId, type, payload, status);
    if (!this.outage) this.write(packet);
  }

  receive(packet: Packet): void {
    const { type, callId } = packet;
    const { RESPONSE, SERVER_ERROR, SERVER_STREAM, CLIENT_ERROR } = PacketType;
    if (packet.channelId !== this.channelId) return;
    if (type !== RESPONSE && type !== SERVER_ERROR && type !== SERVER_STREAM) return;
    for (const call of this.calls) {
      if (sameMethod(call.method, packet) && (call.id === callId || isWildcard(callId)))
        return call.receive(packet);
    }
    // An error in reply to logs would close the stream that the device opened for any listener.
    if (type === SERVER_ERROR || sameMethod(packet, METHODS.listen) || this.outage) return;
    const isKnown = [...this.known.values()].some((method) => sameMethod(method, packet));
    const status = statusCode(isKnown ? 'FAILED_PRECONDITION' : 'NOT_FOUND');
    this.write(encodePacket({ ...packet, type: CLIENT_ERROR, payload: NO_BYTES, status }));
  }

  /** Fails the open calls, and all new ones until `resume`. */
  suspend(reason: string): void {
    this.outage = new DeviceError('UNAVAILABLE', reason);
    for (const call of [...this.calls]) call.close(this.outage);
  }

  resume(): void {
    this.outage = null;
  }

  private encode(
    method: Method,
    callId: number,
    type: number,
    payload: Uint8Array,
    status: Status,
  ): Uint8Array {
    const { serviceId, methodId } = method;
    const { channelId } = this;
    const packet = encodePacket({
      type,
      channelId,
      serviceId,
      methodId,
      payload,
      status: statusCode(status),
      callId,
    });
    refuseHarm(method, payload, packet.length);
    return packet;
  }
}
