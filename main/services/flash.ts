import type { Handlers } from '../../app/contract/index.ts';

export default function flashService(): Handlers<'flash'> {
  return { ready: () => false };
}
