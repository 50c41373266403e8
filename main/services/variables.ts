import type { Handlers } from '../../app/contract/index.ts';

export default function variablesService(): Handlers<'variables'> {
  return { ready: () => false };
}
