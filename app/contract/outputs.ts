import { z } from 'zod';
import type { Step } from '../base/steps.ts';
import type { RegionChange } from '../workspace/sizes/compare.ts';
import type { ElfInfo } from '../workspace/sizes/info.ts';
import type { TreeView } from '../workspace/sizes/size-tree.ts';
import type { UsageSummary } from '../workspace/sizes/usage.ts';
import { answers, id, path, shortText } from './channel.ts';
import type { Download } from './sharing.ts';

export interface OutputEvents {
  'outputs.step': Step;
}

export const MAX_LAYOUT_FILES = 16;
/** The page holds a file whole while it saves it. */
export const MAX_SAVED_IMAGE_BYTES = 256 << 20;

const firmware = z.union([z.strictObject({ libraryId: id }), z.strictObject({ path })]);
/** Firmware with the linker map and scripts that the user chose for it. */
const subject = z.strictObject({ firmware, layoutFiles: z.array(path).max(MAX_LAYOUT_FILES) });
/** The sections to leave out of the image. */
const remove = z.array(shortText).max(10_000);

export type Output = Download & { warnings: string[] };
export type FirmwareChoice = z.infer<typeof firmware>;
export type SubjectChoice = z.infer<typeof subject>;

export interface SizeView extends TreeView {
  summary: UsageSummary;
  base: UsageSummary | null;
  regions: RegionChange[];
}

export const OUTPUT_CHANNELS = {
  'outputs.info': answers<ElfInfo>().to({ firmware, remove }),
  'outputs.sizes': answers<SizeView>().to({
    subject,
    base: subject.nullable(),
    by: z.enum(['file', 'section', 'symbol']),
    search: shortText,
    /** The ids of the nodes that lead to the one to show. */
    path: z.array(z.string().max(40_000)).max(10_000),
  }),
  'outputs.image': answers<Output>().to({ firmware, remove }),
  /** Null if it was cancelled. */
  'outputs.listing': answers<Output | null>().to({ firmware }),
  'outputs.cancelListing': answers().to({}),
};
