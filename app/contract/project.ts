import { z } from 'zod';
import { id, path, pathOrEmpty, shortText } from '../base/schemas.ts';
import {
  FOUND_KINDS,
  type FoundFile,
  type BuildArtifact,
  type ProjectSummary,
  type TaskRun,
  type SourceFile,
  type TargetBuilds,
  type TaskList,
  type FileTreeRow,
} from '../workspace/project/types.ts';
import { answers } from './channel.ts';

const line = z.int().positive();

export const PROJECT_CHANNELS = {
  /** Whether a dropped path is the root of a checkout, rather than files to import. */
  'project.recognise': answers<boolean>().to({ path }),
  /** The folders that a typed path can go on to. */
  'project.complete': answers<string[]>().to({ text: pathOrEmpty }),
  /** Gives the folder of the sample project. */
  'project.makeSample': answers<string>().to({}),
  'project.open': answers<ProjectSummary>().to({ folder: path }),
  'project.close': answers().to({}),
  /** Opens the last project first, if none is open. */
  'project.summary': answers<ProjectSummary | null>().to({}),
  /** `root` is the folder that the user was asked about. */
  'project.setTrust': answers().to({ root: path, isTrusted: z.boolean() }),
  'project.setRegenerates': answers().to({ regenerates: z.boolean() }),

  'project.outputs': answers<BuildArtifact[]>().to({}),
  /** Takes an output into the library for good, whatever the limit. */
  'project.keep': answers().to({ path }),
  /** Empty while no project is open. */
  'project.found': answers<FoundFile[]>().to({ kind: z.enum(FOUND_KINDS).optional() }),
  /** Stores it, so that crashes show the fields that it declares. Gives the warnings. */
  'project.useProto': answers<string[]>().to({ path }),

  'project.refresh': answers().to({}),
  'project.setTarget': answers().to({ name: path }),
  'project.silenceInactive': answers().to({ on: z.boolean() }),
  'project.clangdCommand': answers<string[]>().to({}),
  'project.setUpVsCode': answers<{ path: string; outcome: string; backup: string | null }[]>().to(
    {},
  ),
  /** With `search` or `only`, a flat list of the files that fit. */
  'project.tree': answers<{ rows: FileTreeRow[]; omitted: number }>().to({
    open: z.array(path).max(10_000),
    search: shortText,
    only: z.enum(['active', 'inactive', 'orphaned']).optional(),
  }),

  /** The files of the source folders that an ELF, a device or a compiler can mean by `file`. */
  'project.locate': answers<string[]>().to({ file: path }),
  'project.read': answers<SourceFile>().to({ path, line: line.optional() }),
  'project.edit': answers().to({ path, line: line.optional() }),

  'project.tasks': answers<TaskList & { targetBuilds: TargetBuilds }>().to({}),
  'project.run': answers<TaskRun>().to({ task: path }),
  'project.runs': answers<TaskRun[]>().to({}),
  /** The lines from index `from` on. `first` is later if those have been let go. */
  'project.output': answers<{ first: number; lines: string[] }>().to({
    id,
    from: z.int().nonnegative(),
  }),
  'project.cancel': answers().to({ id }),
};
