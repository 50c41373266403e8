import type { Handlers } from '../../app/contract/index.ts';
import type { CorePlace } from '../../app/crash/places.ts';
import { CoreVariables } from '../crash/inspect/core-variables.ts';
import type { ServiceContext } from './context.ts';

export default function variablesService({ triage }: ServiceContext): Handlers<'variables'> {
  const at = (place: CorePlace): CoreVariables => new CoreVariables(triage().crashes.coreAt(place));
  return {
    frame: (place) => at(place).ofFrame(place),
    frameParts: ({ path, offset, ...place }) => at(place).frameParts(place, path, offset),
    globals: ({ search, kind, offset, ...place }) => at(place).globals(search, kind, offset),
    globalParts: ({ path, offset, ...place }) => at(place).globalParts(path, offset),
  };
}
