// The messages of resources/protos/snapshot.proto, as tables that need no compiling at start-up.
import type { Address } from '../../../base/address.ts';

export interface ScalarTypes {
  bool: boolean;
  uint32: number;
  int32: number;
  uint64: bigint;
  int64: bigint;
  address: Address;
  fixed32: number;
  float: number;
  double: number;
  string: string;
  bytes: Uint8Array;
  /** Bytes of which a beginning is still worth having. */
  memory: Uint8Array;
}

export type SchemaFieldType = keyof ScalarTypes | (() => MessageSchema);
export type SchemaField = readonly [name: string, type: SchemaFieldType, repeated?: 'repeated'];
export type MessageSchema = Readonly<Record<number, SchemaField>>;

/** A field that the format leaves to projects, or that a later version of it added. */
export interface UnknownField {
  number: number;
  /** The value as it is on the wire, without its key or length. */
  bytes: Uint8Array;
}

type Value<T> = T extends keyof ScalarTypes
  ? ScalarTypes[T]
  : T extends () => infer S
    ? Message<S>
    : never;

/** What a schema decodes to. Any field may be absent. */
export type Message<S> = {
  [N in keyof S as S[N] extends SchemaField ? S[N][0] : never]?: S[N] extends SchemaField
    ? S[N][2] extends 'repeated'
      ? Value<S[N][1]>[]
      : Value<S[N][1]>
    : never;
} & { unknown?: UnknownField[] };

export const METADATA = {
  1: ['reason', 'bytes'],
  2: ['fatal', 'bool'],
  3: ['projectName', 'bytes'],
  4: ['softwareVersion', 'string'],
  5: ['softwareBuildUuid', 'bytes'],
  6: ['deviceName', 'bytes'],
  7: ['snapshotUuid', 'bytes'],
  8: ['cpuArch', 'uint32'],
  9: ['buildOrigin', 'string'],
} as const;

export const TAG = { 1: ['key', 'string'], 2: ['value', 'string'] } as const;

export const THREAD = {
  1: ['name', 'bytes'],
  2: ['active', 'bool'],
  3: ['state', 'uint32'],
  4: ['rawBacktrace', 'address', 'repeated'],
  5: ['symbolizedBacktrace', 'string', 'repeated'],
  6: ['rawStack', 'memory'],
  7: ['stackStartPointer', 'address'],
  8: ['stackEndPointer', 'address'],
  9: ['stackPointer', 'address'],
  10: ['cpuUsageHundredths', 'uint32'],
  11: ['stackPointerEstPeak', 'address'],
  12: ['id', 'uint64'],
} as const;

export const LOG_ENTRY = {
  1: ['message', 'bytes'],
  2: ['lineLevel', 'uint32'],
  3: ['flags', 'uint32'],
  4: ['timestamp', 'int64'],
  5: ['timeSinceLastEntry', 'int64'],
  6: ['dropped', 'uint32'],
  7: ['module', 'bytes'],
  8: ['file', 'bytes'],
  9: ['thread', 'bytes'],
} as const;

const MEMORY_REGION = {
  1: ['name', 'bytes'],
  2: ['address', 'address'],
  3: ['data', 'memory'],
} as const;

const CLOCK_PARAMETERS = {
  1: ['tickPeriodSecondsNumerator', 'int32'],
  2: ['tickPeriodSecondsDenominator', 'int32'],
  3: ['epochType', 'uint32'],
  4: ['name', 'bytes'],
} as const;

const TIME_POINT = {
  1: ['timestamp', 'int64'],
  2: ['clockParameters', (): typeof CLOCK_PARAMETERS => CLOCK_PARAMETERS],
} as const;

export const METRIC = {
  1: ['tokenPath', 'fixed32', 'repeated'],
  2: ['stringPath', 'string', 'repeated'],
  3: ['asFloat', 'float'],
  4: ['asInt', 'uint32'],
  5: ['asUint64', 'uint64'],
  6: ['asInt64', 'int64'],
  7: ['asBool', 'bool'],
  8: ['asInt32', 'int32'],
  9: ['asDouble', 'double'],
  10: ['asToken', 'bytes'],
} as const;

/** Registers by field number, because their names depend on a field that may come later. */
const CPU_STATE: MessageSchema = Object.fromEntries(
  [...Array.from({ length: 39 }, (_, index) => index + 1), 1032, 1033].map((field) => [
    field,
    [String(field), 'uint32'],
  ]),
);

export const SNAPSHOT: MessageSchema = {
  1: ['logs', () => LOG_ENTRY, 'repeated'],
  2: ['metrics', () => METRIC, 'repeated'],
  16: ['metadata', () => METADATA],
  17: ['tags', () => TAG, 'repeated'],
  18: ['threads', () => THREAD, 'repeated'],
  19: ['relatedSnapshots', () => SNAPSHOT, 'repeated'],
  20: ['cpuState', () => CPU_STATE],
  21: ['traceData', 'memory'],
  22: ['timestamps', () => TIME_POINT, 'repeated'],
  23: ['memoryRegions', () => MEMORY_REGION, 'repeated'],
};

export type Thread = Message<typeof THREAD>;
export type LogEntry = Message<typeof LOG_ENTRY>;
export type Metric = Message<typeof METRIC>;
export type TimePoint = Message<typeof TIME_POINT>;

export interface Snapshot {
  logs?: LogEntry[];
  metrics?: Metric[];
  metadata?: Message<typeof METADATA>;
  tags?: Message<typeof TAG>[];
  threads?: Thread[];
  relatedSnapshots?: Snapshot[];
  cpuState?: Partial<Record<number, number>>;
  traceData?: Uint8Array;
  timestamps?: TimePoint[];
  memoryRegions?: Message<typeof MEMORY_REGION>[];
  unknown?: UnknownField[];
}

export const CPU_ARCHITECTURES = [
  'UNKNOWN',
  'ARMV6M',
  'ARMV7M',
  'ARMV8M',
  'RV32E',
  'RV32I',
  'RV64E',
  'RV64I',
  'RV128I',
  'XTENSA',
] as const;

export const THREAD_STATES = [
  'UNKNOWN',
  'INTERRUPT_HANDLER',
  'RUNNING',
  'READY',
  'SUSPENDED',
  'BLOCKED',
  'INACTIVE',
] as const;

export const EPOCHS = [
  'UNKNOWN',
  'TIME_SINCE_BOOT',
  'UTC_WALL_CLOCK',
  'GPS_WALL_CLOCK',
  'TAI_WALL_CLOCK',
] as const;
