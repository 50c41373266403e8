import type { Command } from 'commander';

/** Each declares its flags and imports its work only when it runs, so that every command starts fast. */
export const COMMANDS: ((program: Command) => void)[] = [];
