import { z } from 'zod';
import type { Encoding, InspectedText } from '../bench/bytes/inspect.ts';
import { BYTE_NOTATIONS } from '../firmware/written-bytes/notations.ts';
import { MAX_WRITTEN_CHARACTERS } from '../firmware/written-bytes/parse-bytes.ts';
import { tokenQuerySchema, type TokenPage } from '../firmware/tokens/search.ts';
import { answers } from './channel.ts';

export const TOKEN_CHANNELS = {
  'tokens.search': answers<TokenPage>().to({
    query: tokenQuerySchema,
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
