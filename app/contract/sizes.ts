import { z } from 'zod';
import { shortText } from '../base/schemas.ts';
import type { ElfInfo } from '../workspace/sizes/info.ts';
import {
  firmwareChoiceSchema,
  sizeInputsSchema,
  type GeneratedFile,
  type SizeView,
} from '../workspace/sizes/view.ts';
import { answers } from './channel.ts';

/** The sections to leave out of the image. */
const remove = z.array(shortText).max(10_000);

export const SIZE_CHANNELS = {
  'outputs.info': answers<ElfInfo>().to({ firmware: firmwareChoiceSchema, remove }),
  'outputs.sizes': answers<SizeView>().to({
    subject: sizeInputsSchema,
    base: sizeInputsSchema.nullable(),
    by: z.enum(['file', 'section', 'symbol']),
    search: shortText,
    /** The ids of the nodes that lead to the one to show. */
    path: z.array(z.string().max(40_000)).max(10_000),
  }),
  'outputs.image': answers<GeneratedFile>().to({ firmware: firmwareChoiceSchema, remove }),
  /** Null if it was cancelled. */
  'outputs.listing': answers<GeneratedFile | null>().to({ firmware: firmwareChoiceSchema }),
  'outputs.cancelListing': answers().to({}),
};
