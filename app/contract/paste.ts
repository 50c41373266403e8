import { z } from 'zod';
import { MAX_PASTE_CHARACTERS, type PastePreview } from '../crash/paste/model.ts';
import { answers } from './channel.ts';

const paste = {
  text: z.string().max(MAX_PASTE_CHARACTERS),
  index: z.int().nonnegative().optional(),
  corrections: z.object({
    family: z.enum(['arm', 'riscv', 'xtensa']).optional(),
    registers: z.record(z.string().regex(/^[a-z][a-z\d_]{0,15}$/), z.int().nullable()),
  }),
};

export const PASTE_CHANNELS = {
  'paste.preview': answers<PastePreview>().to(paste),
  /** Stores every crash in the text. Gives the one that `index` names, and how many were new. */
  'paste.store': answers<{ crashId: number; groupId: number; added: number }>().to(paste),
};
