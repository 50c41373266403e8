import { SnoutError } from '../../../app/base/error.ts';
import type { CorePlace } from '../../../app/crash/places.ts';
import {
  TRACE_PAGE_EVENTS,
  type SharedByEvents,
  type TracePage,
  type TraceState,
} from '../../../app/crash/project-data/stored.ts';
import { projectKey } from '../../../app/crash/project-data/extras.ts';
import {
  describeProjectData,
  type Declarations,
} from '../../../app/crash/project-data/project-data.ts';
import { findUnknownFields } from '../../../app/crash/project-data/unknown-fields.ts';
import type { ProjectData } from '../../../app/crash/project-data/types.ts';
import type { Trace } from '../../../app/crash/trace/events.ts';
import { readTrace } from '../../../app/crash/trace/read-trace.ts';
import type { Triage } from '../triage/triage.ts';
import { StoredProtos } from './stored-protos.ts';

/** The user's choices, which apply to all crashes of a project. */
interface ProjectChoices {
  messages: string[];
  ticksPerSecond: number | null;
}

function pageOf({ events, problems }: Trace, first: number): TracePage {
  const shared: SharedByEvents[] = [];
  const indices = new Map<string, number>();
  const rows: TracePage['rows'] = [];
  for (const event of events.slice(first, first + TRACE_PAGE_EVENTS)) {
    const { offset, ticks, id, data, token, kind, module, group, label, flags, dataFormat } = event;
    // An event's data can replace these parts of what its token gives.
    const key = JSON.stringify([token, kind, group, label]);
    if (!indices.has(key))
      indices.set(key, shared.push({ token, kind, module, group, label, flags, dataFormat }) - 1);
    rows.push([indices.get(key)!, offset, ticks, id, data]);
  }
  return { eventCount: events.length, problems, shared, rows };
}

/** The project's fields and the trace of stored crashes. */
export class StoredProjectData {
  readonly protos: StoredProtos;
  /** A trace is kept from its first page to its last. */
  private reading: { key: string; trace: Trace } | undefined;

  constructor(private readonly triage: Triage) {
    this.protos = new StoredProtos(triage.store);
  }

  fields(place: CorePlace): ProjectData & { chosen: string[] } {
    const { crashes } = this.triage;
    const core = crashes.coreAt(place);
    const unknown = findUnknownFields(crashes.bytesOf(place.crashId))[place.core] ?? [];
    const declarations = this.declarations(this.projectAt(place));
    return { ...describeProjectData(unknown, core, declarations), chosen: declarations.chosen };
  }

  trace(place: CorePlace): Trace {
    const { captured, tokens } = this.triage.crashes.coreAt(place);
    if (!captured.trace)
      throw new SnoutError('NOT_FOUND', `Crash ${place.crashId} holds no trace.`);
    return readTrace(captured.trace, tokens);
  }

  tracePage(place: CorePlace, first: number): TracePage {
    const key = `${place.crashId} ${place.core} ${this.triage.library.revision}`;
    const trace = first > 0 && this.reading?.key === key ? this.reading.trace : this.trace(place);
    this.reading = first + TRACE_PAGE_EVENTS < trace.events.length ? { key, trace } : undefined;
    return pageOf(trace, first);
  }

  traceState(place: CorePlace): TraceState {
    const { ticksPerSecond } = this.choices(this.projectAt(place));
    return { revision: this.triage.library.revision, ticksPerSecond };
  }

  choose(place: CorePlace, change: Partial<ProjectChoices>): void {
    const { store } = this.triage;
    const project = this.projectAt(place);
    store.write(() => {
      store.setSetting(`projectData:${project}`, { ...this.choices(project), ...change });
      store.touch();
    });
  }

  /** How the fields and the trace of this project's crashes are read. */
  settingsOf(project: string): { declarations: Declarations; ticksPerSecond: number | null } {
    const { ticksPerSecond } = this.choices(project);
    return { declarations: this.declarations(project), ticksPerSecond };
  }

  private projectAt(place: CorePlace): string {
    return projectKey(this.triage.crashes.coreAt(place).captured);
  }

  private choices(project: string): ProjectChoices {
    const stored = this.triage.store.setting<ProjectChoices>(`projectData:${project}`);
    return stored ?? { messages: [], ticksPerSecond: null };
  }

  private declarations(project: string): Declarations {
    const messages = this.protos.messages();
    const isDeclared = (name: string): boolean => messages.some((one) => one.name === name);
    return { messages, chosen: this.choices(project).messages.filter(isDeclared) };
  }
}
