import { encodeValue, inspect } from '../../app/bench/bytes/inspect.ts';
import { parseBytes } from '../../app/firmware/written-bytes/parse-bytes.ts';
import type { Handlers } from '../../app/contract/index.ts';
import { Detokenizer } from '../../app/firmware/tokens/detokenizer.ts';
import type { ServiceContext } from './context.ts';

export default function bytesService({ triage }: ServiceContext): Handlers<'bytes'> {
  return {
    inspect: ({ text, notation }) => {
      const { bytes, ...reading } = parseBytes(text, notation);
      return { ...reading, ...inspect(bytes, new Detokenizer(triage().library.tokens())) };
    },
    encode: ({ value }) => encodeValue(value),
  };
}
