import type { Command } from 'commander';
import { declareBytes } from './bytes.ts';
import { declareCaptures } from './captures.ts';
import { declareCompare } from './compare.ts';
import { declareCrash } from './crash.ts';
import { declareDatabase } from './database.ts';
import { declareDetokenize } from './detokenize.ts';
import { declareDevice } from './device.ts';
import { declareGroups } from './groups.ts';
import { declareI2c } from './i2c.ts';
import { declareImport } from './import.ts';
import { declareLibrary } from './library.ts';
import { declareLogs, declareSerialDetokenizer } from './logs.ts';
import { declareParseMessage } from './parse-message.ts';
import { declareFlash } from './flash.ts';
import { declareElf } from './elf.ts';
import { declareBlob } from './blob.ts';
import { declareIde } from './ide.ts';
import { declareProject } from './project.ts';
import { declareProtos } from './protos.ts';
import { declareStore } from './store.ts';
import { declareShare } from './share.ts';
import { declareRegs } from './regs.ts';
import { declareSensor } from './sensor.ts';
import { declareTokens } from './tokens.ts';
import { declareOpen, declareServe } from './serve.ts';
import { declareSpi } from './spi.ts';
import { declareSymbolize } from './symbolize.ts';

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
