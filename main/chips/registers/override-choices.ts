import { basename } from 'node:path';
import type { SavedOverrides } from '../../../app/chips/view/model.ts';
import { resolvedPath } from '../../base/stat.ts';
import { typedPath } from '../../base/typed-path.ts';
import type { Store } from '../../store/store.ts';
import { hasSameFile, hasSameName, knownMaps, type MapIdentity } from './map-identity.ts';

const SETTING = 'registerOverrides';
/** Snout 0.1.0 kept them among the window's preferences, by the map's id. */
const OLD_PREFERENCE = 'registers:overrides:';

interface OverrideChoice extends MapIdentity {
  /** Null where the user chose to have none. */
  overrides: string | null;
}

const isSameMap = (one: MapIdentity, other: MapIdentity): boolean =>
  one.file === other.file && hasSameName(one, other);

/** A browser sends only a file's name, so that name stands for any path that ends in it. */
function mayShareFile({ file: one }: MapIdentity, { file: other }: MapIdentity): boolean {
  if (one === '' || other === '') return false;
  if (one === basename(other) || other === basename(one)) return true;
  return resolvedPath(one) === resolvedPath(other);
}

const areRelated = (one: MapIdentity, other: MapIdentity): boolean =>
  hasSameName(one, other) || mayShareFile(one, other);

/** Which overrides file the user chose for each map. A choice outlives edits and removal of the map. */
export class OverrideChoices {
  constructor(private readonly store: Store) {}

  /** The map's own choice, or else that of its name, of its file, or of a map that shares either. */
  of(map: MapIdentity): SavedOverrides | null {
    const known = knownMaps(this.store);
    const choices = [...this.stored(), ...this.old(map, known)].filter(
      (one, at, all) => all.findIndex((other) => isSameMap(one, other)) === at,
    );
    const files = choices.filter(({ overrides }) => overrides !== null);
    const relatives = known.filter((one) => areRelated(one, map));
    const own = choices.find((one) => isSameMap(one, map));
    const choice =
      own ??
      files.find((one) => hasSameName(one, map)) ??
      choices.find((one) => hasSameFile(one, map)) ??
      files.find((one) => mayShareFile(one, map)) ??
      files.find((one) => relatives.some((relative) => areRelated(one, relative)));
    if (!choice?.overrides) return null;
    const origin = choice.file ? `${choice.name} (${choice.file})` : choice.name;
    return { file: choice.overrides, chosenFor: own ? null : origin };
  }

  /** The full path of the file that `of` names. */
  fileOf(map: MapIdentity): string | undefined {
    const saved = this.of(map);
    return saved ? typedPath(saved.file) : undefined;
  }

  set({ name, file }: MapIdentity, overrides: string | null): void {
    const choice = { name, file, overrides };
    this.store.write(() => {
      const others = this.stored().filter((one) => !isSameMap(one, choice));
      this.store.setSetting(SETTING, [choice, ...others]);
      this.store.touch();
    });
  }

  /** Runs `remove`. A choice that was keyed by the removed map's id is saved again under its name. */
  keepThrough(map: MapIdentity, remove: () => void): void {
    this.store.write(() => {
      const before = this.of(map);
      remove();
      if (before && this.of(map)?.file !== before.file) this.set(map, before.file);
    });
  }

  /** The newest first. */
  private stored(): OverrideChoice[] {
    return this.store.setting<OverrideChoice[]>(SETTING) ?? [];
  }

  /** The choices that Snout 0.1.0 saved. That of `map` itself comes first. */
  private old(map: MapIdentity, known: MapIdentity[]): OverrideChoice[] {
    const preferences = this.store.setting<Record<string, unknown>>('preferences') ?? {};
    const isOwn = ({ source }: MapIdentity): number => Number(source === map.source);
    return known
      .toSorted((one, other) => isOwn(other) - isOwn(one))
      .flatMap((one) => {
        const overrides = preferences[`${OLD_PREFERENCE}${one.source}`];
        return typeof overrides === 'string' && overrides ? { ...one, overrides } : [];
      });
  }
}
