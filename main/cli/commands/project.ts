import type { Command } from 'commander';

export function declareProject(program: Command): void {
  program.command('project', { hidden: true });
}
