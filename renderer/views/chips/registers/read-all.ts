import { toFailure } from '../../../../app/base/error.ts';
import { plural } from '../../../../app/base/text.ts';
import { OMISSIONS } from '../../../../app/chips/registers/dump.ts';
import { call } from '../../../shell/channels.svelte.ts';
import { attempt, notify } from '../../../shell/notices.svelte.ts';
import { chip } from './chip.svelte.ts';

/** The tree marks what is never read, so only the other omissions are reported. */
export function readAll(id: number, peripheral?: string): Promise<boolean> {
  return attempt(async () => {
    const dump = await call('registers.readAll', { id, peripheral }).catch((error: unknown) => {
      if (toFailure(error).status !== 'CANCELLED') throw error;
    });
    if (!dump || chip.connection?.id !== id) return;
    chip.takeDump(dump);
    const missed = dump.registers.flatMap(({ name, omitted }) =>
      omitted === 'failed' || omitted === 'other-page' ? `${name}: ${OMISSIONS[omitted]}` : [],
    );
    if (missed.length > 0)
      notify('warning', `${plural(missed.length, 'register')} could not be read.`, missed);
  });
}
