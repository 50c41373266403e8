import { z } from 'zod';
import { id, shortText } from '../../base/schemas.ts';

export interface TokenRow {
  token: string;
  domain: string;
  text: string;
  removed: string | null;
  /** Whether another string has this token in this domain. */
  collides: boolean;
  /** The names of the files that hold it. */
  files: string[];
  /** Each of those files by its label, which tells files of one name apart. */
  fileLabels: string[];
  /** In a comparison: which of the two has it. */
  change: 'added' | 'dropped' | null;
}

export interface TokenPage {
  total: number;
  rows: TokenRow[];
  /** How many of the total are added and dropped, in a comparison. */
  added: number;
  dropped: number;
}

export const tokenQuerySchema = z.strictObject({
  /** Words of the string, or a token in hex, decimal or Base64. */
  search: shortText.optional(),
  domain: shortText.optional(),
  only: z.enum(['collisions', 'removed', 'live']).optional(),
  fileId: id.optional(),
  /** With `fileId`: lists only what differs from this earlier file. */
  baseId: id.optional(),
});

export type TokenQuery = z.infer<typeof tokenQuerySchema>;
