import { toFailure, unlessDamaged } from '../../../app/base/error.ts';
import type { ProjectRoot, IdeTarget, TargetFiles } from '../../../app/workspace/ide/types.ts';
import type { RefreshStatus } from '../../../app/workspace/project/types.ts';
import { stampOf, statsOf } from '../../base/stat.ts';
import { IdeProject } from '../ide/project.ts';
import { settingsFiles } from '../ide/settings-files.ts';

/** A project's C++ targets and the states of its files, and how their last refresh went. */
export class CodeIntelligence {
  refreshed: RefreshStatus = { status: 'pending', message: null, warnings: [], finishedAt: null };
  /** Null until there is a current target. */
  files: TargetFiles | null = null;
  /** The last settings that could be read. */
  ide: IdeProject | undefined;
  private watched: string[];

  constructor(private readonly place: () => ProjectRoot) {
    this.watched = settingsFiles(place().root);
    try {
      this.load();
    } catch (error) {
      this.refreshed = { ...this.refreshed, status: 'failed', message: toFailure(error).message };
    }
  }

  /** Reads the settings and the environment as they are now, and fails if one is broken. */
  load(): IdeProject {
    return (this.ide = new IdeProject(this.place()));
  }

  get targets(): IdeTarget[] {
    return unlessDamaged(() => this.ide?.targets()) ?? [];
  }

  get silencesInactive(): boolean {
    return unlessDamaged(() => this.ide?.isSilencingInactive()) ?? false;
  }

  /** A stamp that changes whenever a refresh could give another result. `databases` may include new ones. */
  stamp(databases: string[]): string {
    const paths = [...new Set([...this.watched, ...databases])].sort();
    return paths.map((path) => `${path},${stampOf(statsOf(path))}`).join('\n');
  }

  /** A failure is kept in `refreshed`, and the earlier targets stay. */
  async refresh(isTrusted: boolean, signal?: AbortSignal, onStep?: () => void): Promise<void> {
    const step = (message: string): void => {
      this.refreshed = { ...this.refreshed, status: 'running', message };
      onStep?.();
    };
    let outcome: Pick<RefreshStatus, 'status' | 'message' | 'warnings'>;
    try {
      step('Reading the compilation databases');
      const ide = this.load();
      const warnings =
        ide.writesOutside && !isTrusted
          ? [
              `The working_dir ${ide.settings.workingDir} lies outside the project, so targets are not refreshed until you trust the folder.`,
            ]
          : (await ide.process({ signal, report: step })).warnings;
      const { settings, databases } = ide.watchList();
      this.watched = [...settings, ...databases];
      this.readFiles();
      outcome = { status: 'done', message: null, warnings: [...ide.warnings, ...warnings] };
    } catch (error) {
      outcome = { status: 'failed', message: toFailure(error).message, warnings: [] };
      unlessDamaged(() => this.readFiles());
    }
    this.refreshed = { ...outcome, finishedAt: new Date().toISOString() };
  }

  readFiles(): void {
    this.files = this.ide?.currentTarget() ? this.ide.files() : null;
  }
}
