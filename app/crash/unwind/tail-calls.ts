// Finds the functions that ran between a caller and its callee, and left by tail calls.
//
// Nothing of them is on the stack. As GDB does, this follows the call sites of the debug information:
// from the function that the caller called, along every tail call, to the callee. Where several chains
// lead there, only the calls that they all share at either end are certain. Where a tail call on the
// way has an unknown target, there may be a chain that cannot be seen, so none is certain.
import type { Address } from '../../base/address.ts';
import { unlessDamaged } from '../../base/error.ts';
import { memoize } from '../../base/memoize.ts';
import { lookupAddress, type MachineFrame } from '../../firmware/call-frames/machine-frame.ts';
import type { Program } from '../../firmware/call-frames/program.ts';
import {
  calleeEntriesOf,
  isTailCall,
  returnPcOf,
  sitesIn,
} from '../../firmware/dwarf/call-sites.ts';
import { AT } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import type { Images } from '../../firmware/images.ts';
import { linkageNameOf, plainNameOf } from '../../firmware/symbols/names.ts';

/** With more tail calls than this to follow, nothing is inferred. */
const MAX_FOLLOWED_CALLS = 256;

interface CallSite {
  /** The address after the instruction. */
  pc: Address;
  isTail: boolean;
  /** By the instruction, so perhaps a linker's veneer. */
  target: Address | undefined;
  die: Die;
}

export class TailCalls {
  constructor(
    private readonly images: Images,
    private readonly program: Program,
  ) {}

  /** The address after each jump, innermost first. */
  between(callee: MachineFrame, caller: MachineFrame | undefined): Address[] {
    if (!caller?.isCaller) return [];
    const entry = this.program.functionAt(lookupAddress(callee))?.start;
    const called = this.program.callBefore(caller.pc)?.target;
    // Nearly every call goes straight to its callee, and then no debug information is read.
    if (entry === undefined || called === undefined || called === entry) return [];
    const first = this.sitesAround(caller.pc - 1)?.find(({ pc }) => pc === caller.pc);
    const chains = first && unlessDamaged(() => this.chainsFrom(first, entry));
    return chains?.length ? sharedEnds(chains).reverse() : [];
  }

  /** Each chain is in the order of its calls. Undefined if some chain may be missing. */
  private chainsFrom(first: CallSite, entry: Address): Address[][] | undefined {
    const chains: Address[][] = [];
    let followed = 0;
    const follow = (site: CallSite, chain: Address[]): boolean => {
      if (site.target === entry || this.names(site, entry)) return chains.push(chain) > 0;
      const start = this.startOfCallee(site);
      const sites = start === undefined ? undefined : this.sitesAround(start);
      if (!sites || ++followed > MAX_FOLLOWED_CALLS) return false;
      return sites.every(
        (next) => !next.isTail || chain.includes(next.pc) || follow(next, [...chain, next.pc]),
      );
    };
    return follow(first, []) ? chains : undefined;
  }

  /** A call that goes through a veneer is known by its callee's name. */
  private names({ die, target }: CallSite, entry: Address): boolean {
    if (target !== undefined && this.sitesAround(target)) return false;
    const entries = calleeEntriesOf(die);
    const name = linkageNameOf(entries) ?? plainNameOf(entries);
    const { symbols } = this.images.at(entry).symbolizer();
    return name !== undefined && symbols.aliasesAt(entry).includes(name);
  }

  private startOfCallee({ die, target }: CallSite): Address | undefined {
    if (target !== undefined && this.sitesAround(target)) return target;
    return calleeEntriesOf(die)[0]?.ranges()[0]?.start;
  }

  /** Undefined where no debug information describes the function. */
  private readonly sitesAround = memoize((address: Address): CallSite[] | undefined => {
    const subprogram = this.images.at(address).symbolizer().callsAt(address).at(-1);
    return subprogram && unlessDamaged(() => sitesIn(subprogram).map((die) => this.siteOf(die)));
  });

  private siteOf(die: Die): CallSite {
    const { program } = this;
    const isTail = isTailCall(die);
    // Clang gives a tail call's own address, and GCC the one after it.
    const [at, after] = [die.address(AT.callPc), returnPcOf(die)];
    const pc = after ?? (at ?? 0) + (program.instructionAt(at ?? 0)?.size ?? 0);
    const jumps = program.processor.code.callSizes.flatMap((size) => {
      const one = program.instructionAt(pc - size);
      return one?.size === size && (one.flow === 'jump' || one.flow === 'branch') ? one : [];
    });
    const target = (isTail ? jumps[0] : program.callBefore(pc))?.target;
    return { pc, isTail, target, die };
  }
}

/** The calls with which all chains begin, and those with which they all end. */
function sharedEnds(chains: Address[][]): Address[] {
  const [first] = chains as [Address[]];
  const countShared = (indexOf: (step: number) => number): number => {
    const differs = first.findIndex((_, step) =>
      chains.some((chain) => chain.at(indexOf(step)) !== first.at(indexOf(step))),
    );
    return differs < 0 ? first.length : differs;
  };
  const [leading, trailing] = [countShared((step) => step), countShared((step) => -1 - step)];
  return first.filter((_, index) => index < leading || index >= first.length - trailing);
}
