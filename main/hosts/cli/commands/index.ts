import type { Command } from 'commander';
import { declareBytes } from './bytes/declare.ts';
import { declareCaptures } from './captures/declare.ts';
import { declareCompare } from './compare/declare.ts';
import { declareCrash } from './crash/declare.ts';
import { declareDatabase } from './database/declare.ts';
import { declareDetokenize } from './detokenize/declare.ts';
import { declareDevice } from './device/declare.ts';
import { declareGroups } from './groups/declare.ts';
import { declareI2c } from './i2c/declare.ts';
import { declareImport } from './import/declare.ts';
import { declareLibrary } from './library/declare.ts';
import { declareLogs, declareSerialDetokenizer } from './logs/declare.ts';
import { declareParseMessage } from './parse-message/declare.ts';
import { declareFlash } from './flash/declare.ts';
import { declareElf, declareSizes } from './elf/declare.ts';
import { declareBlob } from './blob/declare.ts';
import { declareIde } from './ide/declare.ts';
import { declareProject } from './project/declare.ts';
import { declareProtos } from './protos/declare.ts';
import { declareStore } from './store/declare.ts';
import { declareShare } from './share/declare.ts';
import { declareRegs } from './regs/declare.ts';
import { declareSensor } from './sensor/declare.ts';
import { declareTokens } from './tokens/declare.ts';
import { declareOpen, declareServe } from './serve/declare.ts';
import { declareSpi } from './spi/declare.ts';
import { declareSymbolize } from './symbolize/declare.ts';

/** Each declares its flags and imports its work only when it runs, so that every command starts fast. */
export const COMMANDS: ((program: Command) => void)[] = [
  declareOpen,
  declareCrash,
  declareImport,
  declareGroups,
  declareCompare,
  declareLibrary,
  declareProtos,
  declareCaptures,
  declareStore,
  declareTokens,
  declareSymbolize,
  declareLogs,
  declareDevice,
  declareI2c,
  declareSpi,
  declareRegs,
  declareSensor,
  declareFlash,
  declareSizes,
  declareElf,
  declareBlob,
  declareIde,
  declareProject,
  declareShare,
  declareDetokenize,
  declareSerialDetokenizer,
  declareDatabase,
  declareParseMessage,
  declareBytes,
  declareServe,
];
