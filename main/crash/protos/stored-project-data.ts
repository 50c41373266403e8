import { SnoutError } from '../../../app/base/error.ts';
import type { CorePlace } from '../../../app/crash/places.ts';
import type { TraceState } from '../../../app/crash/project-data/stored.ts';
import { openSnapshot } from '../../../app/crash/analysis/analyse.ts';
import type { ReportFormat } from '../../../app/crash/analysis/render.ts';
import type { CrashReport } from '../../../app/crash/analysis/report.ts';
import {
  describeExtras,
  extendReport,
  projectKey,
} from '../../../app/crash/project-data/extras.ts';
import {
  describeProjectData,
  type Declarations,
} from '../../../app/crash/project-data/project-data.ts';
import { findStrays } from '../../../app/crash/project-data/strays.ts';
import type { ProjectData } from '../../../app/crash/project-data/types.ts';
import type { Trace } from '../../../app/crash/trace/events.ts';
import { readTrace } from '../../../app/crash/trace/read-trace.ts';
import type { Triage } from '../triage/triage.ts';
import { StoredProtos } from './stored-protos.ts';

/** What the user said once for all crashes of a project. */
interface Choices {
  messages: string[];
  ticksPerSecond: number | null;
}

/** The project's fields and the trace of stored crashes. */
export class StoredProjectData {
  readonly protos: StoredProtos;

  constructor(private readonly triage: Triage) {
    this.protos = new StoredProtos(triage.store);
  }

  fields(place: CorePlace): ProjectData & { chosen: string[] } {
    const { crashes } = this.triage;
    const core = crashes.coreAt(place);
    const strays = findStrays(crashes.bytesOf(place.crashId))[place.core] ?? [];
    const declarations = this.declarations(this.projectAt(place));
    return { ...describeProjectData(strays, core, declarations), chosen: declarations.chosen };
  }

  trace(place: CorePlace): Trace {
    const { snapshot, tokens } = this.triage.crashes.coreAt(place);
    if (!snapshot.traceData)
      throw new SnoutError('NOT_FOUND', `Crash ${place.crashId} holds no trace.`);
    return readTrace(snapshot.traceData, tokens);
  }

  traceState(place: CorePlace): TraceState {
    const { ticksPerSecond } = this.choices(this.projectAt(place));
    return { revision: this.triage.library.revision, ticksPerSecond };
  }

  choose(place: CorePlace, change: Partial<Choices>): void {
    const { store } = this.triage;
    const project = this.projectAt(place);
    store.write(() => {
      store.setSetting(`projectData:${project}`, { ...this.choices(project), ...change });
      store.touch();
    });
  }

  /** Adds the keys `projectData` and `trace` to a stored crash's report, and gives them as text. */
  appendix(crashId: number, report: CrashReport, format: ReportFormat): string {
    const { crashes, library } = this.triage;
    const bytes = crashes.bytesOf(crashId);
    const opened = openSnapshot(bytes, library.knowledge().knowledge);
    const extras = describeExtras(bytes, opened, (project) => ({
      declarations: this.declarations(project),
      ticksPerSecond: this.choices(project).ticksPerSecond,
    }));
    return extendReport(report, extras, format);
  }

  private projectAt(place: CorePlace): string {
    return projectKey(this.triage.crashes.coreAt(place).snapshot);
  }

  private choices(project: string): Choices {
    const stored = this.triage.store.setting<Choices>(`projectData:${project}`);
    return stored ?? { messages: [], ticksPerSecond: null };
  }

  private declarations(project: string): Declarations {
    const messages = this.protos.messages();
    const isDeclared = (name: string): boolean => messages.some((one) => one.name === name);
    return { messages, chosen: this.choices(project).messages.filter(isDeclared) };
  }
}
