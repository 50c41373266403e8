import type { FileState, TargetFiles } from './types.ts';

/** Matches headers, which have no compile command of their own. */
export const HEADER_PATTERN = '.*\\.(h|hh|hpp|hxx|inc|inl|ipp|tpp|tcc)';
const HEADER = /\.(h|hh|hpp|hxx)$/;
const SOURCE = /\.(c|cc|cpp|cxx)$/;

export const isHeader = (path: string): boolean => HEADER.test(path);
export const isMarkedKind = (path: string): boolean => SOURCE.test(path) || HEADER.test(path);

/** Whether a folder directly in the root holds other people's code and tools. */
export function isForeignFolder(name: string): boolean {
  return /^(bazel-.*|external|\.?environment)$/.test(name);
}

/** Null for a file about which the databases can say nothing. */
export function fileState(files: TargetFiles, path: string): FileState | null {
  if (!isMarkedKind(path) || (isHeader(path) && !files.listsHeaders)) return null;
  if (files.active.has(path)) return 'active';
  return files.inactive.has(path) ? 'inactive' : 'orphaned';
}
