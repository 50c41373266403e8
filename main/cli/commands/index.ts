import type { Command } from 'commander';
import { declareSymbolize } from './symbolize.ts';

/** Each declares its flags and imports its work only when it runs, so that every command starts fast. */
export const COMMANDS: ((program: Command) => void)[] = [declareSymbolize];
