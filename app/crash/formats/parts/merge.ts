// Adds to a crash what its other parts know. The main part's values always stay, and a part that
// contradicts it is left out whole, since half of two different moments would make false frames.
import { hex } from '../../../base/address.ts';
import { PROCESSORS } from '../../../firmware/processors/list.ts';
import type { CapturedCore, CapturedCpu, MemoryPiece } from '../../model/crash.ts';

/** Printers differ in the Thumb bit, and ESP-IDF subtracts 3 from some addresses. */
const CODE_ADDRESS_SLACK = 3;

/** Why two sets of registers cannot be of one moment, if they cannot. */
export function contradiction(main: CapturedCpu, extra: CapturedCpu): string | undefined {
  if (main.family && extra.family && main.family !== extra.family)
    return `they are for ${PROCESSORS[extra.family].name}, and the crash is from ${PROCESSORS[main.family].name}`;
  const [ours, theirs] = [{ ...main.registers }, extra.registers ?? {}];
  // A RISC-V dump has the trap's address alone. A core that was halted elsewhere has another sp.
  if (!main.isHalted) ours['pc'] ??= ours['mepc'];
  // Every fault halts at the same handler, so there the pc alone tells nothing.
  const names = ['pc', 'mepc', ...(main.isHalted && extra.isHalted ? ['sp', 'lr', 'ra'] : [])];
  const name = names.find((one) => Math.abs(ours[one]! - theirs[one]!) > CODE_ADDRESS_SLACK);
  return (
    name && `their ${name} is ${hex(theirs[name]!, 8)}, and the crash has ${hex(ours[name]!, 8)}`
  );
}

function mergeCpu(main: CapturedCpu, extra: CapturedCpu): CapturedCpu {
  if (!main.registers) return { ...main, ...extra, family: main.family ?? extra.family };
  const known = Object.entries(main.registers).filter(([, value]) => value !== undefined);
  // The text names the address and the exact cause, where a dump's header has only a number.
  const [stated, printed] = [main.statedFault, extra.statedFault];
  const best = printed && (printed.cause !== 'unknown' || !stated) ? printed : stated;
  const evidence = [...new Set([...(stated?.evidence ?? []), ...(printed?.evidence ?? [])])];
  return {
    ...main,
    registers: { ...extra.registers, ...Object.fromEntries(known) },
    statedFault: best && { ...best, evidence },
  };
}

export function withRegisters(main: CapturedCore, extra: CapturedCore): CapturedCore {
  const family = main.build.family ?? extra.build.family;
  const elfDigest = main.build.elfDigest ?? extra.build.elfDigest;
  return {
    ...main,
    build: { ...main.build, family, elfDigest },
    reason: main.reason ?? extra.reason,
    isFatal: main.isFatal || extra.isFatal,
    readCpu(elfFamily) {
      const cpu = main.readCpu(elfFamily);
      return mergeCpu(cpu, extra.readCpu(cpu.family ?? elfFamily));
    },
    threads: main.threads.length > 0 ? main.threads : extra.threads,
    memory: [...main.memory, ...extra.memory],
    tags: { ...extra.tags, ...main.tags },
  };
}

/** How many bytes of the core's own stacks the RAM also has, and the first one that differs. */
export function compareStacks(
  { memory }: CapturedCore,
  ram: MemoryPiece[],
): { equal: number; differsAt?: number } {
  let equal = 0;
  for (const stack of memory.filter(({ kind }) => kind === 'stack')) {
    for (const { address, bytes } of ram) {
      const end = Math.min(stack.address + stack.bytes.length, address + bytes.length);
      const start = Math.max(stack.address, address);
      for (let at = 0; at < end - start; at++, equal++)
        if (stack.bytes[start - stack.address + at] !== bytes[start - address + at])
          return { equal, differsAt: start + at };
    }
  }
  return { equal };
}
