import { z } from 'zod';
import { id, path } from '../../base/schemas.ts';
import type { ProgressStep } from '../../base/steps.ts';
import type { Download } from '../../crash/sharing/selection.ts';
import type { RegionChange } from './compare.ts';
import type { TreeView } from './size-tree.ts';
import type { UsageSummary } from './usage.ts';

export interface OutputEvents {
  'outputs.step': ProgressStep;
}

export const MAX_LAYOUT_FILES = 16;
/** The page holds the whole file in memory while it saves it. */
export const MAX_SAVED_IMAGE_BYTES = 256 << 20;

export const firmwareChoiceSchema = z.union([
  z.strictObject({ libraryId: id }),
  z.strictObject({ path }),
]);
/** Firmware with the linker map and scripts that the user chose for it. */
export const sizeInputsSchema = z.strictObject({
  firmware: firmwareChoiceSchema,
  layoutFiles: z.array(path).max(MAX_LAYOUT_FILES),
});
export type FirmwareChoice = z.infer<typeof firmwareChoiceSchema>;
export type SizeInputs = z.infer<typeof sizeInputsSchema>;

export interface SizeView extends TreeView {
  summary: UsageSummary;
  base: UsageSummary | null;
  regions: RegionChange[];
}

export type GeneratedFile = Download & { warnings: string[] };
