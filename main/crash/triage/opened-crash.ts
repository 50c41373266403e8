import { naming, SnoutError } from '../../../app/base/error.ts';
import {
  openSnapshot,
  type AnalysedCore,
  type OpenedSnapshot,
} from '../../../app/crash/analysis/steps.ts';
import { reportOn } from '../../../app/crash/analysis/analyse.ts';
import { chooseCore } from '../../../app/crash/analysis/choose-core.ts';
import { withRelated } from '../../../app/crash/analysis/related.ts';
import type { CrashReport } from '../../../app/crash/analysis/report.ts';
import type { FirmwareCatalog } from '../../../app/firmware/catalog.ts';

/** One crash with its firmware, whether it came from a file or from the store. */
export class OpenedCrash {
  readonly opened: OpenedSnapshot;
  private ownReport: CrashReport | undefined;

  /** @param name What messages call it, such as its path or "Crash 41". */
  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
    catalog: FirmwareCatalog,
    device?: string,
  ) {
    this.opened = naming(name, () => openSnapshot(bytes, catalog, device));
  }

  /** Made on first use. Variables, memory and project fields are added to this same object. */
  get report(): CrashReport {
    return (this.ownReport ??= naming(this.name, () => reportOn(this.opened)));
  }

  core(index: number): AnalysedCore {
    const captured = this.opened.cores[index];
    if (!captured) throw new SnoutError('NOT_FOUND', `${this.name} has no core ${index}.`);
    return this.opened.coreOf(captured);
  }

  /** The core that was asked for, or else the first that failed, with its part of the report. */
  chooseCore(asked?: number): { index: number; core: AnalysedCore; report: CrashReport } {
    const { report } = this;
    const index = naming(this.name, () => chooseCore(report, asked));
    return { index, core: this.core(index), report: withRelated(report)[index]! };
  }

  /** What the analysis of any core had to do without. */
  lacks(): 'firmware' | 'tokens' | null {
    const reports = withRelated(this.report);
    if (reports.some(({ firmware }) => !firmware.used)) return 'firmware';
    return reports.some((_, index) => this.core(index).hasUnknownTokens()) ? 'tokens' : null;
  }
}
