// The services of a stock device.
import {
  LOG_ENTRY,
  METRIC,
  THREAD,
  type Message,
  type MessageSchema,
} from '../../crash/formats/pigweed/schema.ts';
import { hashToken } from '../../firmware/tokens/hash.ts';

export type CallKind = 'unary' | 'server-stream' | 'client-stream' | 'bidirectional';

export interface Method {
  /** With its package and service, such as `pw.rpc.EchoService.Echo`. */
  name: string;
  kind: CallKind;
  serviceId: number;
  methodId: number;
}

export interface TypedMethod<Request = MessageSchema, Response = MessageSchema> extends Method {
  request: Request;
  response: Response;
}

export function defineMethod(name: string, kind: CallKind): Method {
  const dot = name.lastIndexOf('.');
  return {
    name,
    kind,
    serviceId: hashToken(name.slice(0, dot)),
    methodId: hashToken(name.slice(dot + 1)),
  };
}

type Ids = Pick<Method, 'serviceId' | 'methodId'>;

export const sameMethod = (a: Ids, b: Ids): boolean =>
  a.methodId === b.methodId && a.serviceId === b.serviceId;
export const hostStreams = ({ kind }: Method): boolean =>
  kind === 'client-stream' || kind === 'bidirectional';
export const deviceStreams = ({ kind }: Method): boolean =>
  kind === 'server-stream' || kind === 'bidirectional';

function typed<const Request extends MessageSchema, const Response extends MessageSchema>(
  name: string,
  kind: CallKind,
  request: Request,
  response: Response,
): TypedMethod<Request, Response> {
  return { ...defineMethod(name, kind), request, response };
}

const ECHO = { 1: ['msg', 'string'] } as const;
const PATH_REQUEST = { 1: ['path', 'string'] } as const;
const PATH = {
  ...PATH_REQUEST,
  2: ['permissions', 'uint32'],
  3: ['sizeBytes', 'uint32'],
  4: ['fileId', 'uint32'],
} as const;
const METRICS = { 1: ['metrics', (): typeof METRIC => METRIC, 'repeated'] } as const;
const I2C_TARGET = {
  1: ['busIndex', 'uint32'],
  2: ['targetAddress', 'uint32'],
  3: ['registerAddress', 'bytes'],
} as const;

export const CHUNK = {
  1: ['transferId', 'uint32'],
  2: ['pendingBytes', 'uint32'],
  3: ['maxChunkSizeBytes', 'uint32'],
  4: ['minDelayMicroseconds', 'uint32'],
  5: ['offset', 'address'],
  6: ['data', 'bytes'],
  7: ['remainingBytes', 'address'],
  8: ['status', 'uint32'],
  9: ['windowEndOffset', 'uint32'],
  10: ['type', 'uint32'],
  11: ['resourceId', 'uint32'],
  12: ['sessionId', 'uint32'],
  13: ['protocolVersion', 'uint32'],
  14: ['desiredSessionId', 'uint32'],
  15: ['initialOffset', 'address'],
} as const;

export type Chunk = Message<typeof CHUNK>;

export const ChunkType = {
  DATA: 0,
  START: 1,
  PARAMETERS_RETRANSMIT: 2,
  PARAMETERS_CONTINUE: 3,
  COMPLETION: 4,
  COMPLETION_ACK: 5,
  START_ACK: 6,
  START_ACK_CONFIRMATION: 7,
} as const;

export const METHODS = {
  echo: typed('pw.rpc.EchoService.Echo', 'unary', ECHO, ECHO),
  listen: typed(
    'pw.log.Logs.Listen',
    'server-stream',
    {},
    {
      1: ['entries', (): typeof LOG_ENTRY => LOG_ENTRY, 'repeated'],
      2: ['firstEntrySequenceId', 'uint32'],
    },
  ),
  threads: typed(
    'pw.thread.proto.ThreadSnapshotService.GetPeakStackUsage',
    'server-stream',
    { 1: ['name', 'bytes'] },
    { 18: ['threads', (): typeof THREAD => THREAD, 'repeated'] },
  ),
  i2cWrite: typed('pw.i2c.I2c.I2cWrite', 'unary', { ...I2C_TARGET, 4: ['value', 'bytes'] }, {}),
  i2cRead: typed(
    'pw.i2c.I2c.I2cRead',
    'unary',
    { ...I2C_TARGET, 4: ['readSize', 'uint32'] },
    { 1: ['value', 'bytes'] },
  ),
  list: typed('pw.file.FileSystem.List', 'server-stream', PATH_REQUEST, {
    1: ['paths', (): typeof PATH => PATH, 'repeated'],
  }),
  delete: typed('pw.file.FileSystem.Delete', 'unary', PATH_REQUEST, {}),
  read: typed('pw.transfer.Transfer.Read', 'bidirectional', CHUNK, CHUNK),
  write: typed('pw.transfer.Transfer.Write', 'bidirectional', CHUNK, CHUNK),
  resourceStatus: typed(
    'pw.transfer.Transfer.GetResourceStatus',
    'unary',
    { 1: ['resourceId', 'uint32'] },
    {
      1: ['resourceId', 'uint32'],
      2: ['status', 'uint32'],
      3: ['writeableOffset', 'uint64'],
      4: ['readableOffset', 'uint64'],
      5: ['writeChecksum', 'uint64'],
      6: ['readChecksum', 'uint64'],
    },
  ),
  getMetrics: typed('pw.metric.proto.MetricService.Get', 'server-stream', {}, METRICS),
  walkMetrics: typed(
    'pw.metric.proto.MetricService.Walk',
    'unary',
    { 1: ['cursor', 'uint64'] },
    { ...METRICS, 2: ['cursor', 'uint64'], 3: ['done', 'bool'] },
  ),
  reboot: typed('pw.system.proto.DeviceService.Reboot', 'unary', {}, {}),
  crash: typed('pw.system.proto.DeviceService.Crash', 'unary', {}, {}),
  /** Only the device kit has this. Its answers are the pieces of one snapshot, in order. */
  snapshot: typed(
    'snout.SnapshotService.Take',
    'server-stream',
    {},
    { 1: ['data', 'bytes'], 2: ['totalBytes', 'uint32'] },
  ),
};

/** A device that obeys these is gone before it can answer. */
export const endsDevice = (method: Method): boolean =>
  sameMethod(method, METHODS.reboot) || sameMethod(method, METHODS.crash);
