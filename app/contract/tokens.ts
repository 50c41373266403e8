import { z } from 'zod';
import type { Encoding, Inspection } from '../bench/bytes/inspect.ts';
import { BYTE_NOTATIONS } from '../bench/bytes/notations.ts';
import { MAX_WRITTEN_CHARACTERS, type ParsedBytes } from '../bench/bytes/parse-bytes.ts';
import { answers, id, shortText } from './channel.ts';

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

const query = z.strictObject({
  /** Words of the string, or a token in hex, decimal or Base64. */
  search: shortText.optional(),
  domain: shortText.optional(),
  only: z.enum(['collisions', 'removed', 'live']).optional(),
  fileId: id.optional(),
  /** With `fileId`: lists only what differs from this earlier file. */
  baseId: id.optional(),
});

export type TokenQuery = z.infer<typeof query>;
export type InspectedText = Omit<ParsedBytes, 'bytes'> & Inspection;

export const TOKEN_CHANNELS = {
  'tokens.search': answers<TokenPage>().to({
    query,
    offset: z.int().nonnegative(),
    limit: z.int().min(1).max(1000),
  }),
  'tokens.domains': answers<string[]>().to({}),
  'bytes.inspect': answers<InspectedText>().to({
    text: z.string().max(MAX_WRITTEN_CHARACTERS),
    notation: z.enum(BYTE_NOTATIONS).optional(),
  }),
  'bytes.encode': answers<Encoding[]>().to({ value: z.string() }),
};
