// Says what an import did, and shows each file in the view that it is for.
import { toFailure } from '../../app/base/error.ts';
import { baseName, listSome, plural } from '../../app/base/text.ts';
import { describeImport } from '../../app/import/describe-import.ts';
import type { ImportResult, SkippedFile, ViewedKind } from '../../app/import/import-result.ts';
import { showCapture } from './bench.svelte.ts';
import { call } from './channels.svelte.ts';
import { navigation, type Wait } from './navigation.svelte.ts';
import { notify } from './notices.svelte.ts';
import { ramDialog } from './ram-dialog.svelte.ts';

const MAX_NAMES = 5;
export const LIKELY_LOG = /\.(log|txt)$/i;

/** @param paths What the user named, which comes before what only lay in a folder. */
export async function showImport(result: ImportResult, paths: string[], wait: Wait): Promise<void> {
  const kindOf = (file: SkippedFile): ViewedKind | 'log' | null => {
    // A text file that only lay in a folder is more likely source code than a log.
    if (file.outcome !== 'failed') return null;
    const isForFlash = wait.view === 'flash' && paths.length === 1;
    return file.opensAs ?? (file.isText ? 'log' : isForFlash ? 'flash' : null);
  };
  const pathsOf = (kind: ViewedKind | 'log'): string[] =>
    result.skipped.filter((file) => kindOf(file) === kind).map(({ path }) => path);
  const skipped = result.skipped.filter((file) => kindOf(file) === null);
  const { lastCrash, lastCaptureId, lastMapId, lastFirmwareId } = result;
  const [layoutFiles, sensor] = [pathsOf('layout'), pathsOf('sensor').at(-1)];
  const image = [...result.flashImages, ...pathsOf('flash')].at(-1);
  const logs = await openLogs(
    [...(result.logs ?? []), ...pathsOf('log')],
    !lastCrash && !wait.hasMovedOn(),
  );

  // Every view learns of its file, and the last of them stays in front.
  const steps: (() => unknown)[] = [];
  if (layoutFiles.length > 0 || (lastFirmwareId !== null && wait.view === 'sizes'))
    steps.push(() =>
      navigation.go('sizes', { libraryId: lastFirmwareId ?? undefined, layoutFiles }),
    );
  if (lastMapId !== null)
    steps.push(() => navigation.go('registers', { source: String(lastMapId) }));

  if (sensor !== undefined) steps.push(() => navigation.go('registers', { sensor }));
  if (lastCrash)
    steps.push(() =>
      navigation.go('crashes', { groupId: lastCrash.groupId, crashId: lastCrash.id }),
    );
  // Among a folder of crashes, an image is not what the user came for.
  if (
    image !== undefined &&
    (!lastCrash || paths.some((path) => baseName(path) === baseName(image)))
  )
    steps.push(() => navigation.go('flash', { path: image }));
  if (lastCaptureId !== null && !lastCrash) steps.push(() => showCapture(lastCaptureId));
  if (logs.length > 0 && !lastCrash)
    steps.push(() => navigation.go('logs', { logId: logs.at(-1)! }));
  const show = async (): Promise<void> => {
    for (const step of steps) await step();
  };

  const offer = wait.hasMovedOn() && steps.length > 0 ? { title: 'Show', run: show } : undefined;
  const onlyOpened =
    result.skipped.length -
    skipped.length +
    (result.snapshots === 0 ? result.flashImages.length : 0);
  const details = [...describeSkipped(skipped), ...result.warnings];
  if (paths.length === 0 || onlyOpened < paths.length || details.length > 0) {
    const hasFailed = skipped.some(({ outcome }) => outcome === 'failed');
    const tone = hasFailed ? 'danger' : details.length > 0 ? 'warning' : 'success';
    const raw = skipped.findLast(({ mayBeRam }) => mayBeRam);
    const texts = lastCrash ? paths.filter((path) => LIKELY_LOG.test(path)) : [];
    const registersPath = texts.length === 1 ? texts[0] : undefined;
    const asRam = raw && {
      title: 'Open as RAM…',
      run: () => Object.assign(ramDialog, { path: raw.path, registersPath }),
    };
    notify(tone, describeImport({ ...result, skipped }), details, offer ?? asRam);
  } else if (offer)
    notify('success', `Read ${listSome(paths.map(baseName), MAX_NAMES)}.`, [], offer);
  if (logs.length > 0 && lastCrash)
    notify('success', `Opened ${plural(logs.length, 'log')} under Logs.`);
  if (!offer) await show();
}

/** A folder's source files and notes get one line between them. */
function describeSkipped(files: SkippedFile[]): string[] {
  const isBystander = ({ outcome, isText }: SkippedFile): boolean =>
    outcome === 'ignored' && isText;
  const names = files.filter(isBystander).map(({ path }) => baseName(path));
  const lines = files.filter((file) => !isBystander(file)).map(({ message }) => message);
  if (names.length === 0) return lines;
  const which = `${plural(names.length, 'text file')} (${listSome(names, MAX_NAMES)})`;
  return [...lines, `Snout passed over ${which}. To open a log, drop it by itself.`];
}

/** Gives the ids of those that opened. */
async function openLogs(paths: string[], willShow: boolean): Promise<number[]> {
  const ids: number[] = [];
  const failures: string[] = [];
  // The view loads while the files are opened.
  if (willShow && paths.length > 0) navigation.go('logs');
  for (const path of paths) {
    try {
      ids.push((await call('logs.open', { path })).id);
    } catch (error) {
      failures.push(toFailure(error).message);
    }
  }
  if (failures.length > 0)
    notify('danger', `${plural(failures.length, 'log')} could not be opened.`, failures);
  return ids;
}
