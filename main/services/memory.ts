import type { Handlers } from '../../app/contract/index.ts';

export default function memoryService(): Handlers<'memory'> {
  return { ready: () => false };
}
