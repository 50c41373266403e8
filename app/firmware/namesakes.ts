// Every build of a project is called firmware.elf, so a name alone seldom says which file is meant.

export interface NamedFile {
  id: number;
  name: string;
  /** The path that it was imported from. */
  source: string;
  buildId: string | null;
  importedAt: string;
}

const BUILD_ID_DIGITS = 8;

const foldersOf = ({ source }: NamedFile): string[] =>
  source.split(/[/\\]/).slice(0, -1).filter(Boolean);

function countsOf(texts: string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const text of texts) counts.set(text, (counts.get(text) ?? 0) + 1);
  return counts;
}

/** Of each path, the folders that not all of them share at their start or their end. */
function differingFolders(paths: string[][]): string[] {
  const sharedAt = (index: number): boolean =>
    paths.every((path) => path.at(index) === paths[0]!.at(index));
  // Each keeps a folder, unless they are all the same.
  const most = Math.min(...paths.map(({ length }) => length)) - 1;
  if (countsOf(paths.map((path) => path.join('/'))).size === 1) return paths.map(() => '');
  let [start, end] = [0, 0];
  while (start < most && sharedAt(start)) start++;
  while (start + end < most && sharedAt(-1 - end)) end++;
  const middles = paths.map((path) => path.slice(start, path.length - end));
  // Of those, as few as tell the paths apart, from the nearest.
  const wanted = countsOf(middles.map((path) => path.join('/'))).size;
  for (let length = 1; ; length++) {
    const tails = middles.map((path) => path.slice(-length).join('/'));
    if (countsOf(tails).size === wanted) return tails;
  }
}

/** In the local time of the computer that holds the store, as 2026-03-01 14:05. */
function minuteOf(iso: string): string {
  const time = new Date(iso);
  const local = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return local.toISOString().slice(0, 16).replace('T', ' ');
}

function labelNamesakes(files: NamedFile[]): string[] {
  const folders = differingFolders(files.map(foldersOf));
  const inFolder = countsOf(folders);
  const hints = files.map(({ buildId, importedAt }, index) =>
    [
      folders[index],
      buildId?.slice(0, BUILD_ID_DIGITS),
      // Rebuilds of one path are told apart by their time.
      inFolder.get(folders[index]!)! > 1 && minuteOf(importedAt),
    ]
      .filter(Boolean)
      .join(', '),
  );
  const alike = countsOf(hints);
  return files.map(({ id, name }, index) => {
    const hint = hints[index]!;
    const needsId = hint === '' || alike.get(hint)! > 1;
    return `${name} (${[hint, needsId && `#${id}`].filter(Boolean).join(', ')})`;
  });
}

/** Gives each file a `label`: its name, and if others have that name too, what tells it from them. */
export function labelled<File extends NamedFile>(files: File[]): (File & { label: string })[] {
  const byName = new Map<string, File[]>();
  for (const { name } of files) byName.set(name, []);
  for (const file of files) byName.get(file.name)!.push(file);
  const labels = new Map<File, string>();
  for (const namesakes of byName.values())
    if (namesakes.length > 1)
      labelNamesakes(namesakes).forEach((label, index) => labels.set(namesakes[index]!, label));
  return files.map((file) => ({ ...file, label: labels.get(file) ?? file.name }));
}
