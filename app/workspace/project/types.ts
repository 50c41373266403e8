import type { BuildSystem, FileState, IdeTarget } from '../ide/types.ts';

export const FOUND_KINDS = [
  'firmware',
  'tokens',
  'proto',
  'register-map',
  'sensor',
  'linker-map',
] as const;
export type FoundKind = (typeof FOUND_KINDS)[number];

export const FOUND_TITLES: Record<FoundKind, string> = {
  firmware: 'Firmware',
  tokens: 'Token databases',
  proto: 'Protos',
  'register-map': 'Register maps',
  sensor: 'Sensors',
  'linker-map': 'Linker maps and scripts',
};

export interface FoundFile {
  kind: FoundKind;
  path: string;
  /** From the root, with forward slashes. */
  name: string;
  size: number;
  modifiedAt: string;
}

export const OUTPUT_STATES = {
  kept: 'in the library',
  waiting: 'not read yet',
  unreadable: 'unreadable',
  'over-limit': 'over the size limit',
  dropped: 'no longer in the library',
};

/** An ELF or token database that a build made, and its state in the library. */
export interface BuildArtifact extends FoundFile {
  state: keyof typeof OUTPUT_STATES;
  libraryId: number | null;
  buildId: string | null;
  tokenCount: number | null;
  problem: string | null;
}

export type TaskKind =
  'setup' | 'configure' | 'build' | 'test' | 'clean' | 'target' | 'python' | 'distributable';

export interface ProjectTask {
  /** `name@place`, which no other task has. */
  id: string;
  name: string;
  /** Other names that it answers to. */
  aliases: string[];
  /**
   * The build folder, relative to the root, or else the tool's name. Only one task runs in a place
   * at a time.
   */
  place: string;
  /** The folder that a CMake preset builds in, from the root, if that is known. */
  buildFolder?: string;
  system: BuildSystem | 'make' | 'project';
  kind: TaskKind;
  description: string;
  /** The Python package whose subtarget this is. */
  pythonPackage: string | null;
  /** Each a program and its arguments. They run in the root, in order, until one fails. */
  commands: string[][];
}

export interface TaskList {
  tasks: ProjectTask[];
  /** Build files that could not be read, or only in part. */
  problems: string[];
}

/** For each code intelligence target that a task builds, its name and that task's id. */
export type TargetBuilds = [target: string, taskId: string][];

export interface RunResult {
  outcome: 'succeeded' | 'failed' | 'cancelled';
  exitCode: number | null;
  /** Why it failed. */
  message: string | null;
}

/** The window keeps this many of a run's last lines. */
export const MAX_KEPT_LINES = 20_000;

export interface TaskRun {
  id: number;
  taskId: string;
  startedAt: string;
  /** Null while it runs. */
  result: (RunResult & { milliseconds: number }) | null;
  /** From 0 to 1, if the tool says. */
  progress: number | null;
  lineCount: number;
}

export interface RefreshStatus {
  status: 'pending' | 'running' | 'done' | 'failed';
  /** What it is doing, or why it failed. */
  message: string | null;
  warnings: string[];
  finishedAt: string | null;
}

export interface ProjectSummary {
  root: string;
  foundBy: string | null;
  buildSystems: BuildSystem[];
  isBootstrap: boolean;
  /** The bootstrap environment's folder, whose variables tasks get. */
  environment: string | null;
  isTrusted: boolean;
  /** Whether an edit of a build file runs the build's generator, once the folder is trusted. */
  regenerates: boolean;
  isSearching: boolean;
  /** Folders that could not be searched, and limits that were reached. */
  problems: string[];
  targets: IdeTarget[];
  silencesInactive: boolean;
  refresh: RefreshStatus;
}

export interface FileTreeRow {
  /** From the root, with forward slashes. */
  name: string;
  depth: number;
  isFolder: boolean;
  isOpen: boolean;
  state: FileState | null;
}

export interface SourceFile {
  path: string;
  /** From the open project's root, if it lies there. */
  name: string | null;
  firstLine: number;
  lineCount: number;
  lines: string[];
}

export interface ProjectEvents {
  /** Another project was opened, or something other than its runs changed. */
  'project.changed': null;
  /** The newest first. */
  'project.ran': TaskRun[];
  /** Outputs that have just entered the library, after the first search. */
  'project.built': BuildArtifact[];
}

/** The user's own choices about projects. Nothing in a project's folder can change them. */
export interface ProjectSettings {
  /** It is opened again at the next start. */
  lastProject: string | null;
  /** The most recent first. */
  recentProjects: string[];
  /** A program and its arguments, with `{file}` and `{line}`. */
  editor: string[] | null;
  /** How many bytes the builds that the watcher keeps may take. */
  buildLimit: number;
}
