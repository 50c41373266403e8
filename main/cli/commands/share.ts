import type { Command } from 'commander';

export function declareShare(program: Command): void {
  program.command('share', { hidden: true });
}
