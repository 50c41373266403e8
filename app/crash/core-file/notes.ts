// The notes of a core file, laid out as Linux writes them. GDB reads bare-metal cores the same way.
import { concatBytes, encodeUtf8 } from '../../base/bytes.ts';
import {
  NT_FILE,
  NT_GDB_TDESC,
  NT_PRSTATUS,
  prstatusLayout,
} from '../formats/core-file/elf-notes.ts';
import { NO_MAPPING } from '../formats/core-file/own-core.ts';
import { packFields, packWords, type CoreFormat, type Note } from './elf-core.ts';

const SIGNAL_AT = 12;

export function threadNote(
  format: CoreFormat,
  id: number,
  signal: number,
  registers: number[],
): Note {
  const { idAt, registersAt } = prstatusLayout(format);
  const contents = new Uint8Array(registersAt + format.wordSize * (registers.length + 1));
  contents.set(packFields(format, [[2, signal]]), SIGNAL_AT);
  contents.set(packFields(format, [[4, id]]), idAt);
  contents.set(packWords(format, registers), registersAt);
  return { owner: 'CORE', type: NT_PRSTATUS, contents };
}

/**
 * Unless a core lists its mapped files, GDB takes memory that the core lacks from the ELF, and shows
 * a variable's initial value, or 0, as its current one. One empty mapping prevents that.
 */
export function mappingsNote(format: CoreFormat): Note {
  const [count, pageSize, start, end, offset] = [1, 1, 0, 0, 0];
  const table = packWords(format, [count, pageSize, start, end, offset]);
  return {
    owner: 'CORE',
    type: NT_FILE,
    contents: concatBytes([table, encodeUtf8(NO_MAPPING)]),
  };
}

export const targetDescriptionNote = (xml: string): Note => ({
  owner: 'GDB',
  type: NT_GDB_TDESC,
  contents: encodeUtf8(`${xml}\0`),
});
