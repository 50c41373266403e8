import type { Command } from 'commander';

export function declareFlash(program: Command): void {
  program.command('flash', { hidden: true });
}
