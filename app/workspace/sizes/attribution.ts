import { baseName } from '../../base/text.ts';
import { STT } from '../../firmware/elf/symbol-list.ts';
import type { Build, BuildSection } from './build.ts';
import type { SectionPiece } from './pieces.ts';
import { SourceIndex, tidyPath } from './source-index.ts';

/** Matches the temporary objects of link-time optimisation, whose names do not tell the source. */
const TEMPORARY_OBJECT = /\.ltrans\d*\.|^lto\.tmp$|^ld-temp\.o$|^<artificial>$/;

/** The linker makes these, and lists them after whichever file came last. */
const LINKER_STUB = /^__.*(_veneer$|Thunk_|_from_(arm|thumb)$)/;

/**
 * Finds the file that each piece came from. The first of these that is known counts: the source in
 * the debug information, the source of other pieces of the same object in the linker map, that
 * object, or the file symbol of a local symbol.
 */
export function attribute(
  build: Build,
  piecesBySection: Map<BuildSection, SectionPiece[]>,
): { files: Map<SectionPiece, string>; problems: string[] } {
  const files = new Map<SectionPiece, string>();
  const all = [...piecesBySection.values()].flat().filter(({ isPadding }) => !isPadding);
  if (build.isObject) {
    const [source, another] = build.symbols().filter(({ type }) => type === STT.file);
    const whole = another ? undefined : source?.name;
    for (const piece of all)
      files.set(piece, tidyPath(whole ?? piece.symbols[0]?.file ?? baseName(build.name)));
    return { files, problems: [] };
  }

  const index = new SourceIndex(build.elf, build.tools.findSplitFiles);
  const sourcesOfObjects = new Map<string, Set<string>>();
  for (const [section, pieces] of piecesBySection) {
    for (const piece of pieces) {
      if (piece.isPadding) continue;
      const address = section.address + piece.symbolStart;
      const names = piece.symbols.map(({ name }) => name);
      const file = names.length > 0 ? index.fileOf(address, names) : index.fileAt(address);
      if (file === undefined) continue;
      files.set(piece, file);
      const object = piece.input?.object;
      if (object)
        sourcesOfObjects.set(object, (sourcesOfObjects.get(object) ?? new Set()).add(file));
    }
  }

  for (const piece of all) {
    if (files.has(piece)) continue;
    const object = piece.input?.object;
    const named = piece.symbols.find(({ file, name }) => file && !LINKER_STUB.test(name))?.file;
    if (object && !TEMPORARY_OBJECT.test(baseName(object))) {
      const [only, another] = sourcesOfObjects.get(object) ?? [];
      const path = tidyPath(object.replace(/\(([^()]+)\)$/, '/$1'));
      files.set(piece, only !== undefined && another === undefined ? only : path);
    } else if (named && !TEMPORARY_OBJECT.test(named)) files.set(piece, index.complete(named));
  }
  return { files, problems: index.problems };
}
