import { statSync } from 'node:fs';
import { parse } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { naming, SnoutError } from '../../app/base/error.ts';
import { stepsOf } from '../../app/base/steps.ts';
import type { Handlers } from '../../app/contract/index.ts';
import {
  MAX_SAVED_IMAGE_BYTES,
  type FirmwareChoice,
  type GeneratedFile,
  type SizeInputs,
} from '../../app/workspace/sizes/view.ts';
import type { Build } from '../../app/workspace/sizes/build.ts';
import { Image } from '../../app/workspace/sizes/image.ts';
import { describeBuild } from '../../app/workspace/sizes/info.ts';
import { search, sizeTree, viewOf, type SizeNode } from '../../app/workspace/sizes/size-tree.ts';
import { onFile } from '../base/read.ts';
import { stampOf } from '../base/stat.ts';
import { typedPath } from '../base/typed-path.ts';
import { openBuild, writeFiles } from '../workspace/sizes/files.ts';
import { mapsBeside } from '../workspace/sizes/layout.ts';
import {
  reportSizes,
  SIZE_STEPS,
  type SizeReport,
  type MeasuredBuild,
} from '../workspace/sizes/report.ts';
import { prepareDownload } from '../crash/sharing/downloads.ts';
import type { ServiceContext } from './context.ts';

/** A build and the one that it is compared with. */
const KEPT_BUILDS = 2;

/** Keeps the values of the last `count` keys. */
function recent<Value>(count: number): (key: unknown, make: () => Value) => Value {
  const kept = new Map<string, Value>();
  return (key, make) => {
    const text = JSON.stringify(key);
    const value = kept.get(text) ?? make();
    kept.delete(text);
    kept.set(text, value);
    if (kept.size > count) kept.delete(kept.keys().next().value!);
    return value;
  };
}

/** Changes when the file does, so that a rebuild is seen. */
function stamp(path: string): string {
  return `${path} ${stampOf(onFile(path, () => statSync(path)))}`;
}

export default function sizesService({
  triage,
  uploadFolder,
  emit,
}: ServiceContext): Handlers<'outputs'> {
  const builds = recent<Build>(KEPT_BUILDS);
  const reports = recent<SizeReport>(1);
  const trees = recent<SizeNode>(1);
  const onStep = stepsOf(SIZE_STEPS, (step) => emit('outputs.step', step));
  let listings = new AbortController();

  function locate(firmware: FirmwareChoice): { key: unknown; elfPath: string; build: Build } {
    if ('path' in firmware) {
      const elfPath = typedPath(firmware.path);
      const key = stamp(elfPath);
      return { key, elfPath, build: builds(key, () => openBuild(elfPath)) };
    }
    const { library, store } = triage();
    return store.read(() => {
      const { id, name, source, importedAt } = library.file(firmware.libraryId);
      const key = [id, importedAt];
      return {
        key,
        elfPath: source,
        build: builds(key, () =>
          openBuild(name, library.wholeBytesOf(id), library.splitFiles.finder()),
        ),
      };
    });
  }

  function subjectOf({ firmware, layoutFiles }: SizeInputs): MeasuredBuild & { key: unknown } {
    const { key, elfPath, build } = locate(firmware);
    const files = layoutFiles.map(typedPath);
    return { build, elfPath, files, key: [key, files.map(stamp), mapsBeside(elfPath).map(stamp)] };
  }

  async function offer(
    build: Build,
    extension: string,
    parts: Iterable<Uint8Array | string>,
    warnings: string[],
  ): Promise<GeneratedFile> {
    const name = parse(build.name).name + extension;
    return {
      ...(await prepareDownload(uploadFolder, name, (path) => writeFiles([path, parts]))),
      warnings,
    };
  }

  return {
    info: ({ firmware, remove }) => describeBuild(locate(firmware).build, { remove }),

    sizes(request) {
      onStep('Reading the ELF');
      const subject = subjectOf(request.subject);
      const base = request.base ? subjectOf(request.base) : undefined;
      const key = [subject.key, base?.key];
      const { entries, ...totals } = reports(key, () => reportSizes(subject, base, onStep));
      const tree = trees([key, request.by, request.search], () =>
        sizeTree(search(entries, request.search), request.by),
      );
      return { ...totals, ...viewOf(tree, request.path) };
    },

    image({ firmware, remove }) {
      const { build } = locate(firmware);
      const image = new Image(build, { remove });
      if (image.size > MAX_SAVED_IMAGE_BYTES) {
        throw new SnoutError(
          'RESOURCE_EXHAUSTED',
          'The image is larger than the 256 MiB that the window saves. Under Info, leave out the sections that lie far away, or use snout elf bin.',
        );
      }
      const chunks = naming(build.name, () => image.chunks());
      return offer(build, '.bin', chunks, image.warnings);
    },

    async listing({ firmware }) {
      const { signal } = listings;
      const { build } = locate(firmware);
      const { makeListing } = await import('../workspace/sizes/listing.ts');
      const { parts, warnings } = await makeListing(build, {});
      const made: string[] = [];
      for (const part of parts) {
        made.push(part);
        // A large listing takes seconds, during which the lane goes on answering.
        await setImmediate();
        if (signal.aborted) return null;
      }
      return offer(build, '.dump', made, warnings);
    },

    cancelListing() {
      listings.abort();
      listings = new AbortController();
    },
  };
}
