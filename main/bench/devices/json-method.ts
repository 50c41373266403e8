import protobuf from 'protobufjs';
import protojson from 'protobufjs/ext/protojson.js';
import { messageOf, SnoutError } from '../../../app/base/error.ts';
import type { DeviceClient } from '../../../app/bench/wire/device-client.ts';
import type { RestartSign } from '../../../app/bench/wire/restart-signs.ts';
import type { FormField, MethodForm } from '../../../app/bench/wire/forms.ts';
import { refuseBlindChunk } from '../../../app/bench/wire/guard.ts';
import {
  deviceStreams,
  endsDevice,
  hostStreams,
  type Method,
} from '../../../app/bench/wire/methods.ts';
import { DeviceError, type CallOptions } from '../../../app/bench/wire/rpc-client.ts';
import { nameOf } from '../../crash/protos/proto-files.ts';

/** As JSON.parse, but a whole number too long for a double stays exact, as a string. */
export function parseExactJson(text: string): unknown {
  const quoted = text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
  );
  try {
    return JSON.parse(quoted);
  } catch (error) {
    throw new SnoutError('INVALID_ARGUMENT', `The request is not JSON: ${messageOf(error)}.`);
  }
}

function inputFor({ type, resolvedType }: protobuf.Field): FormField['input'] {
  if (resolvedType instanceof protobuf.Enum) return 'enum';
  if (resolvedType)
    return /^google\.protobuf\.(?!Empty$)/.test(nameOf(resolvedType)) ? 'json' : 'message';
  if (type === 'bool' || type === 'string' || type === 'bytes') return type;
  return type.endsWith('64') ? 'long' : type.endsWith('32') ? 'integer' : 'float';
}

function describeMessages(
  type: protobuf.Type,
  into: MethodForm['messages'],
): MethodForm['messages'] {
  if (Object.hasOwn(into, nameOf(type))) return into;
  into[nameOf(type)] = type.fieldsArray.map((field) => ({
    name: field.jsonName,
    type: field.resolvedType ? nameOf(field.resolvedType) : field.type,
    input: inputFor(field),
    repeated: field.repeated,
    keyType: field instanceof protobuf.MapField ? field.keyType : null,
    oneof: field.partOf && !field.partOf.isProto3Optional ? field.partOf.name : null,
    choices:
      field.resolvedType instanceof protobuf.Enum ? Object.keys(field.resolvedType.values) : null,
    comment: field.comment ?? null,
  }));
  for (const field of type.fieldsArray) {
    if (inputFor(field) === 'message') describeMessages(field.resolvedType as protobuf.Type, into);
  }
  return into;
}

/** A method whose messages go in and out as JSON. */
export class JsonMethod {
  constructor(
    readonly method: Method,
    private readonly request: protobuf.Type,
    private readonly response: protobuf.Type,
    private readonly comment: string | null = null,
  ) {}

  form(): MethodForm {
    const {
      method: { name, kind },
      comment,
      request,
      response,
    } = this;
    return {
      name,
      kind,
      comment,
      requestType: nameOf(request),
      responseType: nameOf(response),
      messages: describeMessages(request, {}),
    };
  }

  encode(json: unknown): Uint8Array {
    try {
      return this.request.encode(protojson.fromJson(this.request, json)).finish();
    } catch (error) {
      const fields = this.request.fieldsArray.map(({ jsonName }) => jsonName).join(', ') || 'none';
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${messageOf(error).replace(/^\./, '')}. The request's fields: ${fields}.`,
      );
    }
  }

  decode(payload: Uint8Array): unknown {
    try {
      return protojson.toJson(this.response, this.response.decode(payload));
    } catch (error) {
      throw new DeviceError(
        'DATA_LOSS',
        `${this.method.name}: The device's answer is not a ${nameOf(this.response)}: ${messageOf(error)}.`,
      );
    }
  }

  /** The payloads of a call. Only a client stream takes several, or none. */
  encodeAll(requests: unknown[]): Uint8Array[] {
    if (hostStreams(this.method)) {
      const payloads = requests.map((request) => this.encode(request));
      for (const payload of payloads) refuseBlindChunk(this.method, payload);
      return payloads;
    }
    if (requests.length > 1)
      throw new SnoutError(
        'INVALID_ARGUMENT',
        `${this.method.name}: It takes one request, not ${requests.length}.`,
      );
    return [this.encode(requests[0] ?? {})];
  }

  /** Makes the whole call, of any kind, and hands each answer to `onAnswer`. A restart gives its sign. */
  async call(
    client: DeviceClient,
    requests: unknown[],
    onAnswer: (json: unknown) => void,
    options: Pick<CallOptions, 'timeoutMs' | 'signal'> = {},
  ): Promise<RestartSign | undefined> {
    const { method } = this;
    const payloads = this.encodeAll(requests);
    if (endsDevice(method)) return client.restartBy(method, options);
    const onMessage = (payload: Uint8Array): void => onAnswer(this.decode(payload));
    const call = client.rpc.open(method, hostStreams(method) ? undefined : payloads[0], {
      ...options,
      onMessage,
    });
    try {
      if (hostStreams(method)) {
        for (const payload of payloads) call.send(payload);
        call.finish();
      }
      const last = await call.done;
      if (!deviceStreams(method)) onMessage(last);
      return undefined;
    } finally {
      call.cancel();
    }
  }
}
