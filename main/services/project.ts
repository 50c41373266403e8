import type { Handlers } from '../../app/contract/index.ts';

export default function projectService(): Handlers<'project'> {
  return { ready: () => false };
}
