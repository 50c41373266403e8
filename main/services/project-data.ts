import type { Handlers } from '../../app/contract/index.ts';

export default function projectDataService(): Handlers<'projectData'> {
  return { ready: () => false };
}
