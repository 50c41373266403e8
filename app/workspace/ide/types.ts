export type BuildSystem = 'bazel' | 'gn' | 'cmake';

export interface ProjectRoot {
  /** Absolute, with links resolved. */
  root: string;
  /** The file or variable that marks the root. Null if there is none, and the given folder is used. */
  foundBy: string | null;
  /** It has a `bootstrap.sh`, so its tools come from an environment folder. */
  isBootstrap: boolean;
  /** A project can have several. */
  buildSystems: BuildSystem[];
}

export type EnvironmentVariables = Record<string, string>;

export interface ProjectEnvironment {
  /** Null until the project has been bootstrapped. */
  folder: string | null;
  actionsFile: string | null;
  /** The whole environment of a program that runs in this project. */
  variables: EnvironmentVariables;
  /** The interpreter of the project's virtual environment. */
  python: string | null;
}

export interface SearchPath {
  /** As written, with variables expanded: it may be a glob, and starts at the workspace root. */
  path: string;
  inference: string;
}

/** The keys of `.pw_ide.yaml`. Folders are absolute. */
export interface IdeSettings {
  workingDir: string;
  workspaceRoot: string;
  compdbGenCmd: string | null;
  /** Null if no file sets them. Snout then searches `out` and CMake's usual folders. */
  compdbSearchPaths: SearchPath[] | null;
  targetInference: string;
  targetsInclude: string[];
  targetsExclude: string[];
  defaultTarget: string | null;
  cascadeTargets: boolean;
  sync: string[];
  clangdAlternatePath: string | null;
  clangdAdditionalQueryDrivers: string[] | null;
  editors: Record<string, boolean>;
}

export interface IdeTarget {
  name: string;
  /** The name, unless Bazel gave a better one. */
  displayName: string;
  /** Split off into the working directory, a build's own database, or a Bazel target group. */
  origin: 'split' | 'in-place' | 'bazel';
  database: string;
  /** Null for a Bazel group that has not been read yet. */
  commandCount: number | null;
  isCurrent: boolean;
}

export interface DroppedCommands {
  reason: string;
  count: number;
  /** The position of the first dropped command in its database, counted from 1. */
  firstEntry: number;
}

export interface DatabaseSummary {
  path: string;
  commandCount: number;
  targets: string[];
  dropped: DroppedCommands[];
}

export interface ProcessResult {
  /** False if the databases and the settings were as at the last run. */
  changed: boolean;
  databases: DatabaseSummary[];
  targets: IdeTarget[];
  currentTarget: string | null;
  warnings: string[];
}

/** Whether a file is built by the current target, only by other targets, or by none. */
export type FileState = 'active' | 'inactive' | 'orphaned';

/** Paths start at the root, and have forward slashes. */
export interface TargetFiles {
  active: ReadonlySet<string>;
  inactive: ReadonlySet<string>;
  /** Only Bazel's databases name headers. Where none does, nothing is known about them. */
  listsHeaders: boolean;
}

/** A command that the project's settings name. Snout's `ide` never runs one. */
export interface ProjectCommand {
  key: 'compdb_gen_cmd' | 'sync';
  text: string;
  words: string[];
}

export interface WatchList {
  /**
   * The files of settings, environment and state, which may not exist yet. After a change, reopen
   * the project.
   */
  settings: string[];
  /** The known databases. After a change, process them again. */
  databases: string[];
  /** Where a `compile_commands.json` may appear, at any depth; some may not exist yet. */
  folders: string[];
}
