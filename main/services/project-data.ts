import type { Handlers } from '../../app/contract/index.ts';
import { parseTickRate } from '../../app/crash/trace/time.ts';
import { StoredProjectData } from '../crash/protos/stored-project-data.ts';
import type { ServiceContext } from './context.ts';

export default function projectDataService({ triage }: ServiceContext): Handlers<'projectData'> {
  const data = new StoredProjectData(triage());
  return {
    fields: (place) => data.fields(place),
    trace: ({ first, ...place }) => data.tracePage(place, first),
    traceState: (place) => data.traceState(place),
    chooseMessages: ({ messages, ...place }) => data.choose(place, { messages }),
    setTickRate: ({ rate, ...place }) =>
      data.choose(place, { ticksPerSecond: rate.trim() === '' ? null : parseTickRate(rate) }),
    protos: () => data.protos.list(),
    removeProto: ({ source }) => data.protos.remove(source),
  };
}
