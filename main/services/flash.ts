import { statSync } from 'node:fs';
import { join } from 'node:path';
import { toHex } from '../../app/base/bytes.ts';
import { stepsOf } from '../../app/base/steps.ts';
import { baseName } from '../../app/base/text.ts';
import type { ImageChoice } from '../../app/crash/flash/overview.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { bytesOf } from '../../app/crash/flash/keys.ts';
import type { FlashScan } from '../../app/crash/flash/model.ts';
import { sectorsOf } from '../../app/crash/flash/picture.ts';
import { SCAN_STEPS } from '../../app/crash/flash/scan.ts';
import { parseSettings } from '../../app/crash/flash/settings.ts';
import { safeFileName } from '../../app/base/file-name.ts';
import { isInside, SAMPLES } from '../base/places.ts';
import { onFile } from '../base/read.ts';
import { stampOf } from '../base/stat.ts';
import { typedPath } from '../base/typed-path.ts';
import { storeSnapshots } from '../crash/flash/found-crashes.ts';
import { readImage, scanImage } from '../crash/flash/image-file.ts';
import {
  overviewOf,
  pick,
  storeDetail,
  versionRows,
  zipOfBlobs,
} from '../crash/flash/scan-views.ts';
import { offerDownload } from '../crash/sharing/downloads.ts';
import type { ServiceContext } from './context.ts';

export default function flashService({
  triage,
  uploadFolder,
  importSampleFirmware,
  emit,
}: ServiceContext): Handlers<'flash'> {
  let last: { stamp: string; scan: FlashScan } | undefined;

  const onStep = stepsOf(SCAN_STEPS, (step) => emit('flash.step', step));
  const sourceOf = (path: string): string => (isInside(uploadFolder, path) ? baseName(path) : path);

  function scanOf({ path: typed, settings }: ImageChoice): FlashScan {
    const path = typedPath(typed);
    const stamp = JSON.stringify([path, stampOf(onFile(path, () => statSync(path))), settings]);
    if (last?.stamp !== stamp) {
      onStep('Reading the file');
      const scan = scanImage(sourceOf(path), readImage(path), parseSettings(settings), onStep);
      last = { stamp, scan };
    }
    return last.scan;
  }

  return {
    async sample() {
      await importSampleFirmware();
      return join(SAMPLES, 'flash/thermostat-flash.bin');
    },
    overview: ({ image }) => overviewOf(scanOf(image), baseName(typedPath(image.path))),
    store: ({ image, store }) => storeDetail(scanOf(image), store),
    sectors: ({ image, store, first, limit }) =>
      sectorsOf(pick(scanOf(image).stores[store], 'store'), first, limit),
    versions: ({ image, store, key, first, limit }) => ({
      key,
      versions: versionRows(scanOf(image), store, key, first, limit),
    }),
    read: ({ image, ...span }) => ({
      offset: span.offset,
      hex: toHex(bytesOf(scanOf(image).image, span)),
    }),
    save: ({ image, name, ...span }) =>
      offerDownload(uploadFolder, name, bytesOf(scanOf(image).image, span)),
    saveAll({ image }) {
      const name = `${safeFileName(baseName(image.path).replace(/\.\w+$/, ''), 'flash')}-blobs.zip`;
      return offerDownload(uploadFolder, name, zipOfBlobs(scanOf(image)));
    },
    triage({ image, snapshot }) {
      const scan = scanOf(image);
      const found = pick(scan.snapshots[snapshot], 'snapshot');
      const [added] = storeSnapshots(triage(), scan, [found], sourceOf(typedPath(image.path)));
      return { crashId: added!.id, groupId: added!.groupId };
    },
  };
}
