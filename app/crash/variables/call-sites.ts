// Recovers an argument that its function has overwritten, from how the caller computed it.
import { addressFromBigInt, type Address } from '../../base/address.ts';
import { operand, type Operand } from '../../firmware/dwarf/arithmetic.ts';
import {
  calleeEntriesOf,
  isTailCall,
  returnPcOf,
  sitesIn,
} from '../../firmware/dwarf/call-sites.ts';
import { AT } from '../../firmware/dwarf/constants.ts';
import type { Die } from '../../firmware/dwarf/die.ts';
import { numberTypeOf } from '../../firmware/dwarf/expression.ts';
import { decodeIn } from '../../firmware/dwarf/operations.ts';
import type { Unit } from '../../firmware/dwarf/unit.ts';
import { linkageNameOf, plainNameOf } from '../../firmware/symbols/names.ts';
import type { Activation } from './activation.ts';
import { ExpressionContext } from './locate.ts';
import { OPTIMISED_OUT } from './missing.ts';

/** How many tail calls are looked at, to learn how a call reached its function. */
export const MAX_TAIL_CALLS = 64;

/** The entry that describes a call, and what its expressions are evaluated in. */
export interface Call {
  site: Die;
  context: ExpressionContext;
}

/** A function that has left by a tail call. Only what it was passed itself is still known. */
class Departed extends ExpressionContext {
  constructor(private readonly call: Call) {
    super(call.context.target);
  }

  entryValue(expression: Uint8Array, unit: Unit): Operand {
    return argumentAtEntry(this.call, expression, unit);
  }

  parameterValue(parameter: Die): Operand {
    return removedArgument(this.call, parameter);
  }

  frameBase(): never {
    throw OPTIMISED_OUT;
  }

  protected override readRegister(): never {
    throw OPTIMISED_OUT;
  }
}

/**
 * The call that entered the function at `entry`: the caller's own, or the last of the tail calls
 * that followed it. Throws unless exactly one way leads there.
 */
export function callInto(entry: Address, caller: Activation): Call {
  const { target, program, frame } = caller;
  const { symbols } = target.symbolizer;

  /** By the instruction, unless that is indirect or goes through a linker's veneer. */
  const calleeOf = ({ site, context }: Call, stated: Address | undefined): Address => {
    if (stated !== undefined && target.symbolizer.callsAt(stated).length > 0) return stated;
    const chain = calleeEntriesOf(site);
    const name = linkageNameOf(chain) ?? plainNameOf(chain);
    if (name !== undefined && symbols.aliasesAt(entry).includes(name)) return entry;
    if (stated !== undefined) return stated;
    const computed = site.block(AT.callTarget) ?? site.block(AT.gnuCallSiteTarget);
    if (!computed) throw OPTIMISED_OUT;
    return context.target.firmware
      .program()!
      .processor.codeAddress(addressFromBigInt(context.evaluate(computed, site.unit).bits));
  };

  const ways: Call[] = [];
  let looked = 0;
  const follow = (call: Call, stated: Address | undefined): void => {
    if (++looked > MAX_TAIL_CALLS) throw OPTIMISED_OUT;
    const callee = calleeOf(call, stated);
    if (callee === entry) ways.push(call);
    const sites = sitesIn(target.symbolizer.callsAt(callee).at(-1)).filter(isTailCall);
    const jumps = program.exitsAround(callee)?.tailCalls ?? [];
    const context = new Departed(call);
    for (const site of sites) {
      const [after, at] = [returnPcOf(site), site.address(AT.callPc)];
      const jump = jumps.find((one) => one.at === at || one.at + one.instruction.size === after);
      if (jump && !program.canLeadTo(jump.instruction, entry)) continue;
      follow({ site, context }, jump?.instruction.target);
    }
  };

  const site = sitesIn(caller.calls.at(-1)).find(
    (one) => !isTailCall(one) && returnPcOf(one) === frame.pc,
  );
  if (site) follow({ site, context: caller }, program.callBefore(frame.pc)?.target);
  if (ways.length !== 1) throw OPTIMISED_OUT;
  return ways[0]!;
}

function passed({ site, context }: Call, parameter: Die | undefined, isPointee = false): Operand {
  const expression = isPointee
    ? (parameter?.block(AT.callDataValue) ?? parameter?.block(AT.gnuCallSiteDataValue))
    : (parameter?.block(AT.callValue) ?? parameter?.block(AT.gnuCallSiteValue));
  if (!expression) throw OPTIMISED_OUT;
  return context.evaluate(expression, site.unit);
}

/** @param expression Names a register, or what one pointed to. */
export function argumentAtEntry(call: Call, expression: Uint8Array, unit: Unit): Operand {
  const [first, second] = decodeIn(unit, expression);
  const shift = call.context.target.firmware.program()?.processor.windows?.argumentShift ?? 0;
  const register = (first?.operands[0] ?? 0n) + BigInt(shift);
  const parameter = call.site.children().find((child) => {
    const [place] = decodeIn(child.unit, child.block(AT.location) ?? new Uint8Array());
    return place?.name === 'reg' && place.operands[0] === register;
  });
  if (first?.name === 'reg' && !second) return passed(call, parameter);
  if (first?.name === 'breg' && first.operands[1] === 0n && second?.name === 'deref')
    return passed(call, parameter, true);
  if (first?.name !== 'regvalType' || second) throw OPTIMISED_OUT;
  const { bits, type } = passed(call, parameter);
  const wanted = numberTypeOf(unit.dieAt(unit.offset + Number(first.operands[1])));
  if (wanted.bitSize > type.bitSize) throw OPTIMISED_OUT;
  return operand(bits, wanted);
}

export function removedArgument(call: Call, wanted: Die): Operand {
  const declaration = wanted.withDeclarations().at(-1)!;
  const parameter = call.site.children().find((child) => {
    const origin = child.reference(AT.callParameter) ?? child.reference(AT.abstractOrigin);
    return declaration.is(origin?.withDeclarations().at(-1));
  });
  return passed(call, parameter);
}
