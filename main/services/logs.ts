import { join } from 'node:path';
import type { Handlers } from '../../app/contract/index.ts';
import { SAMPLES } from '../base/places.ts';
import { typedPath } from '../base/typed-path.ts';
import { LogRequests } from '../bench/logs/log-requests.ts';
import { Logs } from '../bench/logs/logs.ts';
import type { ServiceContext } from './context.ts';

export default function logsService(context: ServiceContext): Handlers<'logs'> {
  const logs = new Logs(context);
  const requests = new LogRequests(logs, context.triage, context.uploadFolder);
  return {
    list: () => logs.list(),
    open: ({ path }) => logs.show(requests.openFile(typedPath(path))),
    openSample: async () => {
      const { importFiles } = await import('../import/import.ts');
      await importFiles(context.triage(), [join(SAMPLES, 'logs/thermostat-tokens.csv')]);
      return logs.show(requests.openFile(join(SAMPLES, 'logs/thermostat.log')));
    },
    openCapture: ({ captureId }) => logs.show(requests.openCapture(captureId)),
    openLive: ({ captureId }) => logs.hold(requests.openCapture(captureId)),
    openAtCrash: ({ crashId }) => requests.openAtCrash(crashId),
    storeCrash: ({ logId, row }) => logs.get(logId).crashes?.storeAgain(row),
    pickFirmware: ({ logId, pick }) => requests.pickFirmware(logId, pick),
    close: ({ logId }) => logs.close(logId),
    leave: ({ logId, viewer }) => logs.leave(logId, viewer),
    window: ({ view, anchor, count }) => requests.window(view, anchor, count),
    seek: ({ view, among, row, step }) => requests.seek(view, among, row, step),
    histogram: ({ view, bins }) => logs.get(view.logId).viewer(view).histogram(bins),
    plot: ({ view, shape }) => logs.get(view.logId).viewer(view).plot(shape),
    bookmark: ({ logId, row, isSet, epoch }) => requests.setBookmark(logId, row, isSet, epoch),
    suggestExport: ({ logId }) => requests.suggestExportPath(logId),
    export: async ({ view, format, path: typed, overwrite }) => {
      const path = typedPath(typed);
      return { path, rows: await requests.export(view, format, path, overwrite) };
    },
    cancelExport: ({ logId }) => logs.get(logId).export?.cancel(),
  };
}
