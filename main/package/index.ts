// What `import … from 'snout-workbench'` gives. Each name is a promise to every later release.
export { SnoutError, type Status } from '../../app/base/error.ts';
export type { IntegerCodec } from '../../app/base/codecs/integers.ts';
export type { CrashReport, Frame, ThreadReport } from '../../app/crash/analysis/report.ts';
export type { TokenEntry } from '../../app/firmware/tokens/database.ts';
export { analyseSnapshot, type AnalysisOptions } from './analyse-snapshot.ts';
export {
  decodeInteger,
  decodeVByteArray,
  encodeInteger,
  encodeVByteArray,
  hashToken,
} from './codecs.ts';
export { Detokenizer, type TokenDatabaseInput } from './detokenizer.ts';
