import type { Command } from 'commander';
import { declareCrash } from './crash.ts';
import { declareGroups } from './groups.ts';
import { declareImport } from './import.ts';
import { declareLibrary } from './library.ts';
import { declareOpen, declareServe } from './serve.ts';
import { declareSymbolize } from './symbolize.ts';

/** Each declares its flags and imports its work only when it runs, so that every command starts fast. */
export const COMMANDS: ((program: Command) => void)[] = [
  declareOpen,
  declareServe,
  declareCrash,
  declareImport,
  declareGroups,
  declareLibrary,
  declareSymbolize,
];
