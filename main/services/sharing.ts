import type { Handlers } from '../../app/contract/index.ts';

export default function sharingService(): Handlers<'sharing'> {
  return { ready: () => false };
}
