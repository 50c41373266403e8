import type { Handlers } from '../../app/contract/index.ts';
import { readDownload } from '../sharing/downloads.ts';
import type { ServiceContext } from './context.ts';

export default function sharingService({ uploadFolder }: ServiceContext): Handlers<'sharing'> {
  return {
    readDownload: ({ id, offset }) =>
      Buffer.from(readDownload(uploadFolder, id, offset)).toString('base64'),
  };
}
