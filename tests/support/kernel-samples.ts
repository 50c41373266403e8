// The samples that hold a kernel or a heap, and copies of them with some of it changed.
import { readBytes, root } from './paths.ts';
import { coresFor } from './variables.ts';

const FOLDER = `${root}/resources/samples/crashes`;

/** `start` and `end` bound the firmware's `.bss`, which has the kernel's lists and the heap. */
export function kernelSample(name: string, firmware: string) {
  const elf = `${FOLDER}/${firmware}.elf`;
  const open = coresFor(elf);
  const bytes = Buffer.from(readBytes(`${FOLDER}/${name}.core`));
  const core = open(bytes);
  const { address: start, size } = core.firmware.elf.sections.find((one) => one.name === '.bss');
  const offset = bytes.indexOf(core.memory.read(start, size)) - start;
  return {
    elf,
    open,
    core,
    start,
    end: start + size,
    wordAt: (address: number) => bytes.readUInt32LE(offset + address),
    /** Each write is an address and a value. */
    withWords(writes: number[][]) {
      const copy = Buffer.from(bytes);
      for (const [address, value] of writes) copy.writeUInt32LE(value >>> 0, offset + address);
      return copy;
    },
  };
}
