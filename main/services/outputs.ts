import type { Handlers } from '../../app/contract/index.ts';

export default function outputsService(): Handlers<'outputs'> {
  return { ready: () => false };
}
