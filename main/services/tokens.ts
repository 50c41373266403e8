import type { Handlers } from '../../app/contract/index.ts';
import { searchTokens, storedDomains } from '../firmware/library/stored-tokens.ts';
import type { ServiceContext } from './context.ts';

export default function tokensService({ store }: ServiceContext): Handlers<'tokens'> {
  return {
    search: ({ query, offset, limit }) => searchTokens(store(), query, offset, limit),
    domains: () => storedDomains(store()),
  };
}
