import type { Command } from 'commander';

export function declareIde(program: Command): void {
  program.command('ide', { hidden: true });
}
