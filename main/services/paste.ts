import { SnoutError } from '../../app/base/error.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { previewPaste } from '../../app/crash/paste/preview.ts';
import { readPaste } from '../../app/crash/paste/read-paste.ts';
import { newCrash } from '../crash/triage/new-crash.ts';
import type { ServiceContext } from './context.ts';

const SOURCE = 'Pasted text';

export default function pasteService({ triage }: ServiceContext): Handlers<'paste'> {
  return {
    preview: (paste) => previewPaste(paste, triage().library.catalog().catalog),
    store(paste) {
      const { crashes, index } = readPaste(paste);
      if (crashes.length === 0)
        throw new SnoutError('INVALID_ARGUMENT', 'The text holds no crash.');
      const { revision, catalog } = triage().library.catalog();
      const batch = crashes.map(({ bytes }) => newCrash(bytes, SOURCE, catalog));
      const stored = triage().crashes.add(batch, revision);
      const { id, groupId } = stored[index]!;
      return { crashId: id, groupId, added: stored.filter(({ isNew }) => isNew).length };
    },
  };
}
