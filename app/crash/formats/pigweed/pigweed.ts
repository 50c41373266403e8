// Pigweed's pw.snapshot.Snapshot message, as a crash.
import { decodeUtf8, toHex } from '../../../base/bytes.ts';
import type { CapturedCore, CapturedRange, CapturedThread } from '../../model/crash.ts';
import type { CrashFormat } from '../format.ts';
import { architectureName, declaredFamily, readCpu } from './cpu-state.ts';
import { statedFaultOf, WARNING_TAG, warningsOf } from './kit-tags.ts';
import { mayBeginSnapshot, readSnapshot } from './read-snapshot.ts';
import { describeLogs, describeMetrics, describeTimestamps, describeUnknown } from './records.ts';
import { THREAD_STATES, type Snapshot, type Thread } from './schema.ts';

export const PIGWEED: CrashFormat = {
  id: 'pigweed',
  title: 'Pigweed snapshot',
  mayBegin: mayBeginSnapshot,
  read(bytes) {
    const { snapshot, problems } = readSnapshot(bytes);
    const withRelated = (core: CapturedCore): CapturedCore[] => [
      core,
      ...core.related.flatMap(withRelated),
    ];
    return {
      cores: withRelated(coreOf(snapshot)),
      problems: [...problems, ...warningsOf(snapshot)],
      hasExtras: () => problems.length > 0 || holdsExtras(snapshot),
    };
  },
};

function holdsExtras(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return false;
  return 'unknown' in value || 'traceData' in value || Object.values(value).some(holdsExtras);
}

function coreOf(snapshot: Snapshot): CapturedCore {
  const { metadata = {}, threads = [], memoryRegions = [], tags = [] } = snapshot;
  return {
    build: {
      id: buildIdOf(snapshot),
      version: metadata.softwareVersion,
      origin: metadata.buildOrigin,
      project: metadata.projectName,
      architecture: architectureName(snapshot),
      family: declaredFamily(snapshot),
    },
    uuid: metadata.snapshotUuid?.length ? toHex(metadata.snapshotUuid) : null,
    device: metadata.deviceName,
    reason: metadata.reason,
    isFatal: metadata.fatal ?? false,
    readCpu: (elfFamily) => ({
      ...readCpu(snapshot, elfFamily),
      statedFault: statedFaultOf(snapshot),
    }),
    threads: threads.map(threadOf),
    memory: [
      ...threads.flatMap(({ name, stackPointer: address, rawStack: bytes }): CapturedRange[] =>
        address !== undefined && bytes ? [{ kind: 'stack', name, address, bytes }] : [],
      ),
      ...memoryRegions.map(
        ({ name, address = 0, data: bytes = new Uint8Array() }): CapturedRange => ({
          kind: 'region',
          name,
          address,
          bytes,
        }),
      ),
    ],
    related: (snapshot.relatedSnapshots ?? []).map(coreOf),
    tags: Object.fromEntries(
      tags.filter(({ key }) => key !== WARNING_TAG).map(({ key = '', value = '' }) => [key, value]),
    ),
    logs: (reader) => describeLogs(snapshot.logs ?? [], reader),
    metrics: (reader) => describeMetrics(snapshot.metrics ?? [], reader),
    timestamps: (reader) => describeTimestamps(snapshot.timestamps ?? [], reader),
    trace: snapshot.traceData,
    unknownFields: () => describeUnknown(snapshot.unknown),
  };
}

/** Some devices record the id as hex text, or as zeros when the build has none. */
function buildIdOf({ metadata }: Snapshot): string | null {
  const bytes = metadata?.softwareBuildUuid;
  if (!bytes?.some((byte) => byte !== 0)) return null;
  const text = decodeUtf8(bytes);
  return /^[\da-f]{16,}$/i.test(text) ? text.toLowerCase() : toHex(bytes);
}

export function threadOf(thread: Thread): CapturedThread {
  const { state = 0, cpuUsageHundredths: usage } = thread;
  return {
    name: thread.name,
    id: thread.id,
    state: THREAD_STATES[state] ?? String(state),
    isActive: thread.active,
    cpuPercent: usage === undefined ? undefined : usage / 100,
    stackStart: thread.stackStartPointer,
    stackLimit: thread.stackEndPointer,
    stackPointer: thread.stackPointer,
    stackPeak: thread.stackPointerEstPeak,
    stackCaptured: thread.rawStack?.length,
    listedBacktrace: thread.rawBacktrace,
    symbolizedBacktrace: thread.symbolizedBacktrace,
    unknownFields: describeUnknown(thread.unknown),
  };
}
