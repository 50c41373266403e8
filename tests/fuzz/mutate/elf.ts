import { concatBytes } from '../../../app/base/bytes.ts';
import { ElfFile } from '../../../app/firmware/elf/elf-file.ts';
import type { Random } from '../random.ts';
import { awkwardNumber, littleEndian, mutateBytes, overwrite } from './bytes.ts';

/** Where the headers of a little-endian file keep what is aimed at, for each class. */
const PLACES = {
  4: { segments: 28, sections: 32, entryBytes: 40, offset: 16, size: 20 },
  8: { segments: 32, sections: 40, entryBytes: 64, offset: 24, size: 32 },
};

/** Makes mutants of an ELF file. They aim at the sections that match, and at the headers. */
export function elfMutator(seed: Uint8Array, aim: RegExp) {
  const { sections, wordSize } = new ElfFile(seed);
  const places = PLACES[wordSize];
  const wordAt = (at) => new DataView(seed.buffer, seed.byteOffset).getUint32(at, true);
  const entryOf = ({ index }) => wordAt(places.sections) + index * places.entryBytes;
  const aimed = sections.filter(
    ({ name, offset, size }) => aim.test(name) && size > 0 && offset + size <= seed.length,
  );

  function change(bytes: Uint8Array, random: Random) {
    const section = random.pick(aimed);
    const contents = bytes.subarray(section.offset, section.offset + section.size);
    const setWord = (at, value) => bytes.set(littleEndian(BigInt(value), wordSize), at);
    const kind = random.below(24);
    if (kind === 0) overwrite(bytes.subarray(0, 64), random);
    else if (kind === 1)
      overwrite(bytes.subarray(wordAt(places.segments)).subarray(0, 128), random);
    else if (kind <= 3) {
      const entry = entryOf(random.oneIn(2) ? section : random.pick(sections));
      const field = wordSize * random.below(places.entryBytes / wordSize);
      setWord(entry + field, awkwardNumber(random, wordAt(entry + field)));
    } else if (kind <= 5) {
      // At the end of the file, it can have any size.
      const moved = mutateBytes(contents, random);
      setWord(entryOf(section) + places.offset, bytes.length);
      setWord(entryOf(section) + places.size, moved.length);
      return concatBytes([bytes, moved]);
    } else {
      for (let left = random.size(1 + (section.size >> 8)); left > 0; left--)
        overwrite(contents, random);
    }
    return bytes;
  }

  return (random: Random) => random.pile(seed.slice(), (bytes) => change(bytes, random));
}
