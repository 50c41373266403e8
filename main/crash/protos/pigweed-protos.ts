// Stand-ins for the files of Pigweed that projects import, so that no checkout of it is needed.
import { STATUS_NAMES } from '../../../app/base/error.ts';
import * as tables from '../../../app/crash/formats/pigweed/schema.ts';

const { SNAPSHOT } = tables;
const TOKENIZED = [
  'reason',
  'projectName',
  'deviceName',
  'name',
  'message',
  'module',
  'file',
  'thread',
  'asToken',
];
const SCALARS: Partial<Record<string, string>> = { address: 'uint64', memory: 'bytes' };
const CORTEX_M_REGISTERS = [
  ...'pc lr psr msp psp exc_return cfsr mmfar bfar icsr control'.split(' '),
  ...Array.from({ length: 13 }, (_, index) => `r${index}`),
  ...'hfsr shcsr msplim psplim'.split(' '),
];

export const snakeCase = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

const enumeration = (name: string, values: readonly string[]): string =>
  `enum ${name} { ${values.map((value, number) => `${value} = ${number};`).join(' ')} }`;

const wrappedEnum = (name: string, values: readonly string[]): string =>
  `message ${name} { ${enumeration('Enum', values)} }`;

/** `types` gives the type of each field that holds a message, an enum or a map. */
function message(
  name: string,
  schema: tables.MessageSchema,
  types: Partial<Record<number, string>> = {},
): string {
  const fields = Object.entries(schema).map(([number, [key, kind, repeated = '']]) => {
    const type = types[Number(number)] ?? SCALARS[kind as string] ?? (kind as string);
    const option = TOKENIZED.includes(key) ? '[(pw.tokenizer.format) = TOKENIZATION_OPTIONAL]' : '';
    return `${type.startsWith('map<') ? '' : repeated} ${type} ${snakeCase(key)} = ${number} ${option};`;
  });
  return `message ${name} { ${fields.join(' ')} }`;
}

const childOf = (schema: tables.MessageSchema, number: number): tables.MessageSchema =>
  (schema[number]![1] as () => tables.MessageSchema)();

const PARTS_OF_SNAPSHOT: Record<string, [packageName: string, body: string]> = {
  'pw_log/proto/log.proto': [
    'pw.log',
    `${message('LogEntry', tables.LOG_ENTRY)}
     message LogEntries { repeated LogEntry entries = 1; uint32 first_entry_sequence_id = 2; }`,
  ],
  'pw_metric_proto/metric_service.proto': ['pw.metric.proto', message('Metric', tables.METRIC)],
  'pw_thread_protos/thread.proto': [
    'pw.thread.proto',
    wrappedEnum('ThreadState', tables.THREAD_STATES) +
      message('Thread', tables.THREAD, { 3: 'ThreadState.Enum' }),
  ],
  'pw_chrono_protos/chrono.proto': [
    'pw.chrono',
    wrappedEnum('EpochType', tables.EPOCHS) +
      message('ClockParameters', childOf(childOf(SNAPSHOT, 22), 2), { 3: 'EpochType.Enum' }) +
      message('TimePoint', childOf(SNAPSHOT, 22), { 2: 'ClockParameters' }),
  ],
  'pw_snapshot_metadata_proto/snapshot_metadata.proto': [
    'pw.snapshot',
    wrappedEnum('CpuArchitecture', tables.CPU_ARCHITECTURES) +
      message('Metadata', tables.METADATA, { 8: 'CpuArchitecture.Enum' }),
  ],
  'pw_cpu_exception_cortex_m_protos/cpu_state.proto': [
    'pw.cpu_exception.cortex_m',
    `message ArmV7mCpuState { ${CORTEX_M_REGISTERS.map((name, index) => `optional uint32 ${name} = ${index + 1};`).join(' ')} }`,
  ],
};

const FILES = new Map<string, [packageName: string, body: string]>([
  ...Object.entries(PARTS_OF_SNAPSHOT),
  ['pw_protobuf_protos/common.proto', ['pw.protobuf', 'message Empty {}']],
  ['pw_protobuf_protos/status.proto', ['pw.protobuf', enumeration('StatusCode', STATUS_NAMES)]],
  [
    'pw_snapshot_protos/snapshot.proto',
    [
      'pw.snapshot',
      Object.keys(PARTS_OF_SNAPSHOT)
        .map((name) => `import "${name}";`)
        .join(' ') +
        message('MemoryRegion', childOf(SNAPSHOT, 23)) +
        message('Snapshot', SNAPSHOT, {
          1: 'pw.log.LogEntry',
          2: 'pw.metric.proto.Metric',
          16: 'Metadata',
          17: 'map<string, string>',
          18: 'pw.thread.proto.Thread',
          19: 'Snapshot',
          20: 'pw.cpu_exception.cortex_m.ArmV7mCpuState',
          22: 'pw.chrono.TimePoint',
          23: 'MemoryRegion',
        }),
    ],
  ],
]);

export function pigweedProto(importName: string): { package: string; text: string } | undefined {
  const file = FILES.get(importName);
  return file && { package: file[0], text: `syntax = "proto3"; package ${file[0]}; ${file[1]}` };
}
