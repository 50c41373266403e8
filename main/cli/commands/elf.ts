import type { Command } from 'commander';

export function declareElf(program: Command): void {
  program.command('elf', { hidden: true });
}
