import type { Command } from 'commander';

export function declareBlob(program: Command): void {
  program.command('blob', { hidden: true });
}
