import { z } from 'zod';
import { id, path, shortText } from '../base/schemas.ts';
import { EXPORT_FORMATS } from '../bench/logs/export.ts';
import {
  firmwarePickSchema,
  scrollAnchorSchema,
  MAX_BINS,
  MAX_WINDOW_ROWS,
  rowNumberSchema,
  logViewSchema,
  type LogHistogram,
  type LogPlot,
  type LogSummary,
  type LogWindow,
} from '../bench/logs/view.ts';
import { answers } from './channel.ts';

export const LOG_CHANNELS = {
  'logs.list': answers<LogSummary[]>().to({}),
  /** A file that is open already keeps its id. */
  'logs.open': answers<LogSummary>().to({ path }),
  /** Also adds the sample's tokens to the library. */
  'logs.openSample': answers<LogSummary>().to({}),
  'logs.openCapture': answers<LogSummary>().to({ captureId: id }),
  /** For the Devices view. It makes no tab, and does not count towards the limit of open logs. */
  'logs.openLive': answers<LogSummary>().to({ captureId: id }),
  /** Opens the log file in which a crash was printed. Fails if that no longer holds it. */
  'logs.openAtCrash': answers<{ logId: number; row: number }>().to({ crashId: id }),
  /** Stores the deleted crash that begins in this row. */
  'logs.storeCrash': answers().to({ logId: id, row: rowNumberSchema }),
  'logs.pickFirmware': answers().to({ logId: id, pick: firmwarePickSchema }),
  'logs.close': answers().to({ logId: id }),
  'logs.window': answers<LogWindow>().to({
    view: logViewSchema,
    anchor: scrollAnchorSchema,
    count: z.int().min(1).max(MAX_WINDOW_ROWS),
  }),
  /** The row that is `step` such rows after `row`. Errors and matches wrap around, once all are known. */
  'logs.seek': answers<number | null>().to({
    view: logViewSchema,
    among: z.enum(['passing', 'errors', 'found', 'bookmarks', 'crashes']),
    row: z.int().min(-1),
    step: z.int(),
  }),
  'logs.histogram': answers<LogHistogram>().to({
    view: logViewSchema,
    bins: z.int().min(1).max(MAX_BINS),
  }),
  /** A null shape ends the viewer's plot. */
  'logs.plot': answers<LogPlot | null>().to({
    view: logViewSchema,
    shape: z.strictObject({ token: z.uint32().nullable(), text: z.string() }).nullable(),
  }),
  /** With the `epoch` in which the row was seen, it is refused if that has passed. */
  'logs.bookmark': answers().to({
    logId: id,
    row: rowNumberSchema,
    isSet: z.boolean(),
    epoch: rowNumberSchema.optional(),
  }),
  /** Ends a viewer's work. */
  'logs.leave': answers().to({ logId: id, viewer: shortText }),
  /** A path without its extension. */
  'logs.suggestExport': answers<string>().to({ logId: id }),
  /** Writes the passing rows to a file on the machine that runs Snout. */
  'logs.export': answers<{ path: string; rows: number }>().to({
    view: logViewSchema,
    format: z.enum(EXPORT_FORMATS),
    path,
    overwrite: z.boolean(),
  }),
  'logs.cancelExport': answers().to({ logId: id }),
};
