// A path is read by its own form, since firmware is often built on another system than this one.
const DRIVE = /^[a-z]:/i;
const ABSOLUTE = /^(\/|\\\\|[a-z]:[\\/])/i;

/** `path` as seen from `folder`. Neither is tidied: through a link, `a/..` need not be `.`. */
export function joinSourcePath(folder: string, path: string): string {
  if (folder === '' || ABSOLUTE.test(path)) return path;
  if (path === '') return folder;
  if (path.startsWith('\\')) return (DRIVE.exec(folder)?.[0] ?? '') + path;
  if (folder.endsWith('/') || folder.endsWith('\\')) return folder + path;
  const usesBackslashes = folder.includes('\\') && !folder.startsWith('/');
  return folder + (usesBackslashes ? '\\' : '/') + path;
}
