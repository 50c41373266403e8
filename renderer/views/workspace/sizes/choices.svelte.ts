import { untrack } from 'svelte';
import { baseName } from '../../../../app/base/text.ts';
import {
  MAX_LAYOUT_FILES,
  type FirmwareChoice,
  type SizeInputs,
} from '../../../../app/workspace/sizes/view.ts';
import type { SizeGrouping } from '../../../../app/workspace/sizes/size-tree.ts';
import { host } from '../../../shell/host.svelte.ts';
import { keepFields } from '../../../shell/kept.svelte.ts';
import type { Destinations } from '../../../shell/navigation.svelte.ts';
import { preferences } from '../../../shell/preferences.svelte.ts';
import { Query } from '../../../shell/query.svelte.ts';

const REMEMBERED_KEY = 'outputs:layoutFiles';
const MAX_REMEMBERED = 100;

/** Firmware that the view can show. */
export interface FirmwareOption {
  key: string;
  name: string;
  /** Tells it from others of its name. */
  label: string;
  /** Where it is or came from, which stays the same across rebuilds. */
  source: string;
  firmware: FirmwareChoice;
}

type LayoutFile = { source: string; path: string };

/** What the user has chosen in the view. Make it while a component starts. */
export class Choices {
  readonly library = new Query('library.contents', () => ({}));
  currentKey = $state('');
  baseKey = $state('');
  by = $state<SizeGrouping>('file');
  search = $state('');
  path = $state.raw<string[]>([]);
  opened = $state.raw<string[]>([]);
  private reloads = $state(0);
  /** Dropped linker files, which wait until their firmware is listed. */
  private dropped = $state.raw<{ key: string | undefined; paths: string[] }>();
  /** Uploads last only as long as the workbench runs, so they are not remembered. */
  uploaded = $state.raw<LayoutFile[]>([]);

  readonly all: FirmwareOption[] = $derived([
    ...this.opened.map(openedChoice),
    ...this.libraryChoices(),
  ]);
  readonly current = $derived(this.all.find(({ key }) => key === this.currentKey) ?? this.all[0]);
  readonly base = $derived(
    this.all.find((one) => one.key === this.baseKey && one !== this.current),
  );

  constructor() {
    keepFields('sizes', this as Choices, [
      'currentKey',
      'baseKey',
      'by',
      'search',
      'path',
      'opened',
      'uploaded',
    ]);
    $effect(() => {
      const { dropped, current } = this;
      if (!dropped || !current || current.key !== (dropped.key ?? current.key)) return;
      this.dropped = undefined;
      untrack(() =>
        dropped.paths.forEach((path) => this.addLayoutFile(current, path, !host.hasDialogs)),
      );
    });
  }

  /** The linker files that have no firmware yet. */
  get waitingFiles(): string[] {
    return this.dropped?.paths ?? [];
  }

  /** Gives its key. */
  open(path: string): string {
    if (!this.opened.includes(path)) this.opened = [path, ...this.opened];
    this.reload();
    return openedChoice(path).key;
  }

  show({ libraryId, path, layoutFiles = [] }: Destinations['sizes']): void {
    if (libraryId !== undefined) this.currentKey = libraryKey(libraryId);
    else if (path !== undefined) this.currentKey = this.open(path);
    [this.baseKey, this.search, this.path] = ['', '', []];
    const paths = [...this.waitingFiles, ...layoutFiles];
    const key = (libraryId ?? path) === undefined ? undefined : this.currentKey;
    if (paths.length > 0) this.dropped = { key, paths };
  }

  reload(): void {
    this.reloads++;
  }

  /** Makes the query that calls it ask again after `reload`. */
  followChanges(): void {
    void this.reloads;
  }

  subjectOf(choice: FirmwareOption): SizeInputs {
    return { firmware: choice.firmware, layoutFiles: this.layoutFilesOf(choice) };
  }

  layoutFilesOf({ source }: FirmwareOption): string[] {
    const files = [...this.remembered, ...this.uploaded].filter((file) => file.source === source);
    return files.map(({ path }) => path).slice(-MAX_LAYOUT_FILES);
  }

  addLayoutFile(choice: FirmwareOption, path: string, isUpload: boolean): void {
    if (path === '' || this.layoutFilesOf(choice).includes(path)) return;
    // A browser gives each copy of a file a new path.
    for (const other of isUpload ? this.layoutFilesOf(choice) : [])
      if (baseName(other) === baseName(path)) this.removeLayoutFile(choice, other);
    const file = { source: choice.source, path };
    if (isUpload) this.uploaded = [...this.uploaded, file];
    else preferences.set(REMEMBERED_KEY, [...this.remembered, file].slice(-MAX_REMEMBERED));
  }

  removeLayoutFile({ source }: FirmwareOption, path: string): void {
    const isKept = (file: LayoutFile): boolean => file.source !== source || file.path !== path;
    this.uploaded = this.uploaded.filter(isKept);
    preferences.set(REMEMBERED_KEY, this.remembered.filter(isKept));
  }

  private get remembered(): LayoutFile[] {
    return preferences.get<LayoutFile[]>(REMEMBERED_KEY, []);
  }

  private libraryChoices(): FirmwareOption[] {
    const files = (this.library.value?.files ?? []).filter(({ kind }) => kind === 'firmware');
    return files.map(({ id, name, label, source }) => ({
      key: libraryKey(id),
      name,
      label,
      source,
      firmware: { libraryId: id },
    }));
  }
}

const libraryKey = (id: number): string => `library ${id}`;

function openedChoice(path: string): FirmwareOption {
  return {
    key: `path ${path}`,
    name: baseName(path),
    label: path,
    source: path,
    firmware: { path },
  };
}
