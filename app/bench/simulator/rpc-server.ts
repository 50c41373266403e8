import type { Status } from '../../base/error.ts';
import type { Message, MessageSchema } from '../../crash/formats/pigweed/schema.ts';
import { decodeMessage, encodeMessage } from '../wire/messages.ts';
import { hostStreams, sameMethod, type TypedMethod } from '../wire/methods.ts';
import {
  DEFAULT_CHANNEL,
  isWildcard,
  NO_BYTES,
  PacketType,
  statusCode,
  type Packet,
} from '../wire/packet.ts';

export interface ServerCall<Response> {
  readonly isOpen: boolean;
  stream(message: Response): void;
  finish(status?: Status, message?: Response): void;
  /** Ends it as the RPC server does, rather than the method. */
  refuse(status: Status): void;
}

export interface Handler<Request, Response> {
  /** The request of a client stream is empty. */
  open(request: Request, call: ServerCall<Response>): void;
  message?(message: Request, call: ServerCall<Response>): void;
  /** The client's stream is over. */
  completed?(call: ServerCall<Response>): void;
}

type AnyMessage = Message<MessageSchema>;

class Call implements ServerCall<AnyMessage> {
  constructor(
    readonly method: TypedMethod,
    readonly id: number,
    private readonly open: Set<Call>,
    private readonly send: (packet: Packet) => void,
  ) {}

  get isOpen(): boolean {
    return this.open.has(this);
  }

  stream(message: AnyMessage): void {
    if (this.isOpen) this.reply(PacketType.SERVER_STREAM, 'OK', message);
  }

  finish(status: Status = 'OK', message?: AnyMessage): void {
    if (this.open.delete(this)) this.reply(PacketType.RESPONSE, status, message);
  }

  refuse(status: Status): void {
    if (this.open.delete(this)) this.reply(PacketType.SERVER_ERROR, status);
  }

  private reply(type: number, status: Status, message?: AnyMessage): void {
    const { serviceId, methodId, response } = this.method;
    const payload = message ? encodeMessage(response, message) : NO_BYTES;
    this.send({
      type,
      channelId: DEFAULT_CHANNEL,
      serviceId,
      methodId,
      payload,
      status: statusCode(status),
      callId: this.id,
    });
  }
}

/** The device's end of pw_rpc. */
export class RpcServer {
  private readonly handlers = new Map<TypedMethod, Handler<AnyMessage, AnyMessage>>();
  private readonly calls = new Set<Call>();

  constructor(private readonly send: (packet: Packet) => void) {}

  /** Without a handler, the method is taken away. */
  serve<Q extends MessageSchema, A extends MessageSchema>(
    method: TypedMethod<Q, A>,
    handler: Handler<Message<Q>, Message<A>> | null,
  ): void {
    if (handler) this.handlers.set(method, handler as Handler<AnyMessage, AnyMessage>);
    else this.handlers.delete(method);
  }

  /** Opens a call that no client asked for. */
  open<A extends MessageSchema>(
    method: TypedMethod<MessageSchema, A>,
    id: number,
  ): ServerCall<Message<A>> {
    const call = new Call(method, id, this.calls, this.send);
    this.calls.add(call);
    return call as ServerCall<Message<A>>;
  }

  forgetCalls(): void {
    this.calls.clear();
  }

  receive(packet: Packet): void {
    if (packet.channelId !== DEFAULT_CHANNEL) return;
    const { type, callId } = packet;
    const refuse = (status: Status): void =>
      this.send({
        ...packet,
        type: PacketType.SERVER_ERROR,
        payload: NO_BYTES,
        status: statusCode(status),
      });
    const call = [...this.calls].find(
      ({ method, id }) =>
        sameMethod(method, packet) && (id === callId || isWildcard(id) || isWildcard(callId)),
    );
    if (type === PacketType.CLIENT_ERROR) return void (call && this.calls.delete(call));
    const [method, handler] = [...this.handlers].find(([known]) => sameMethod(known, packet)) ?? [];
    if (!method || !handler) return refuse('NOT_FOUND');
    const message = decodeMessage(method.request, packet.payload);
    if (!message) return refuse('DATA_LOSS');

    if (type === PacketType.REQUEST) {
      if (call) this.calls.delete(call);
      handler.open(message, this.open(method, callId));
    } else if (!call) refuse('FAILED_PRECONDITION');
    else if (type === PacketType.CLIENT_REQUEST_COMPLETION) handler.completed?.(call);
    else if (hostStreams(method)) handler.message?.(message, call);
    else refuse('INVALID_ARGUMENT');
  }
}
