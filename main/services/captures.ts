import type { Handlers } from '../../app/contract/index.ts';
import { newFilePath } from '../base/typed-path.ts';
import { Captures } from '../bench/captures/captures.ts';
import type { ServiceContext } from './context.ts';

export default function capturesService({ store }: ServiceContext): Handlers<'captures'> {
  const captures = new Captures(store());
  return {
    list: () => captures.list(),
    keep: ({ megabytes }) => captures.keep(megabytes),
    remove: ({ id }) => captures.remove(id),
    devices: ({ id }) => captures.devices(id),
    export: ({ id, path: typed, raw, device }) => {
      const path = newFilePath(typed);
      captures.export(id, path, { raw, device });
      return path;
    },
  };
}
