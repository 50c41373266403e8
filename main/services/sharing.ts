import type { Handlers, ResultOf } from '../../app/contract/index.ts';
import type { BundleContents } from '../../app/crash/sharing/selection.ts';
import { offerDownload, prepareDownload, readDownload } from '../crash/sharing/downloads.ts';
import { exportBundle } from '../crash/sharing/export-bundle.ts';
import { exportHtml } from '../crash/sharing/export-html.ts';
import { nameFor } from '../crash/sharing/selection.ts';
import type { ServiceContext } from './context.ts';

interface Running {
  controller: AbortController;
  progress: ResultOf<'sharing.progress'>;
}

export default function sharingService({
  uploadFolder,
  triage,
}: ServiceContext): Handlers<'sharing'> {
  const running = new Map<string, Running>();
  return {
    html: ({ selection }) =>
      offerDownload(
        uploadFolder,
        `${nameFor(triage(), selection)}.html`,
        exportHtml(triage(), selection),
      ),
    async bundle({ selection, ticket }) {
      const job: Running = { controller: new AbortController(), progress: null };
      running.set(ticket, job);
      try {
        let contents!: BundleContents;
        const name = `${nameFor(triage(), selection)}.snout.zip`;
        const download = await prepareDownload(uploadFolder, name, async (path) => {
          contents = await exportBundle(triage(), selection, path, {
            signal: job.controller.signal,
            report: (title, done, total) => (job.progress = { title, done, total }),
          });
        });
        return { download, contents };
      } finally {
        running.delete(ticket);
      }
    },
    progress: ({ ticket }) => running.get(ticket)?.progress ?? null,
    cancel: ({ ticket }) => running.get(ticket)?.controller.abort(),
    readDownload: ({ id, offset }) =>
      Buffer.from(readDownload(uploadFolder, id, offset)).toString('base64'),
  };
}
