import { plural } from '../../base/text.ts';
import type { Core } from '../core/core.ts';
import { AT } from '../../firmware/dwarf/constants.ts';
import { inherited, type Die } from '../../firmware/dwarf/die.ts';
import { decodeIn } from '../../firmware/dwarf/operations.ts';
import { Activation } from './activation.ts';
import type { MachinePlace } from './frame-place.ts';
import { NOT_IN_IMAGE } from './in-image.ts';
import { Missing, orMissing, unlessMissing } from './missing.ts';
import { VariableNode } from './node.ts';
import type { Declared } from './scope.ts';
import { Value } from './value.ts';

export const MAX_FRAME_VARIABLES = 2000;

const NOT_REACHED = 'Declared below this line, so it may hold what was left on the stack.';
const IN_PROLOGUE =
  'The function had only just begun, so what lives on its stack may not be stored there yet.';
const NO_REGISTERS =
  'The device listed this frame without its registers, so only what is static or constant is known.';

/** Null if the core has this image, and it has debug information. */
export function whyNoVariables(core: Core, firmware = core.firmware): string | null {
  if (!firmware) return "Variables need the firmware's ELF.";
  if (firmware.detail === 'lines') return null;
  return `${firmware.name} has no debug information. Build with -g, and use the ELF from before \`strip\`.`;
}

/** The arguments and locals of one frame. */
export function frameNodes(
  core: Core,
  { frames, index, depth }: MachinePlace,
): { nodes: VariableNode[]; note: string | null } {
  const activation = Activation.of(core, frames, index);
  if (!activation?.calls[depth]) {
    const note = whyNoVariables(core, core.images?.at(frames[index]!.pc));
    return { nodes: [], note: note ?? 'No debug information describes this code.' };
  }
  const found = orMissing(() => activation.declared(depth));
  if (found instanceof Missing) return { nodes: [], note: found.message };
  const declared = found.filter((one) => !isNotOnDevice(one, activation));
  const line = core.symbolize([activation.frame])[depth]?.line ?? Infinity;
  const nodes = declared.slice(0, MAX_FRAME_VARIABLES).map(({ die, name, isArgument }) => {
    const isAhead = !isArgument && unlessMissing(() => isDeclaredBelow(die, line));
    const find = (): Value => Value.of(die, activation);
    return new VariableNode(
      name,
      isArgument ? 'argument' : 'local',
      find,
      isAhead ? NOT_REACHED : null,
    );
  });
  if (declared.length > nodes.length)
    return { nodes, note: `Only the first ${plural(nodes.length, 'variable')} are shown.` };
  if (activation.frame.foundBy === 'device') return { nodes, note: NO_REGISTERS };
  const isEarly =
    isInPrologue(activation) && declared.some(({ die }) => unlessMissing(() => hasOneSlot(die)));
  return { nodes, note: isEarly ? IN_PROLOGUE : null };
}

/** Compilers give a prologue the line and column at which the function begins. */
function isInPrologue({ target, frame, calls, entry, pc }: Activation): boolean {
  if (frame.isCaller || calls.length > 1 || entry === undefined) return false;
  const [first, here] = [entry, pc].map((address) => target.firmware.framesAt(address)[0]!);
  return first!.line === here!.line && first!.column === here!.column;
}

/** Each tokenized log leaves such statics behind, as does the linker when it discards one. */
function isNotOnDevice({ die, name }: Declared, activation: Activation): boolean {
  return (
    name.startsWith('_pw_tokenizer_') || activation.locate(die).whyAllMissing(8) === NOT_IN_IMAGE
  );
}

/** Whether one place on the stack is stated for the whole function, from before it is written. */
function hasOneSlot(die: Die): boolean {
  const expression = die.block(AT.location);
  const name = expression && decodeIn(die.unit, expression)[0]?.name;
  return name === 'fbreg' || name === 'breg';
}

function isDeclaredBelow(die: Die, line: number): boolean {
  const declaredAt = inherited(die.withDeclarations(), (one) => one.number(AT.declLine)) ?? 0;
  return declaredAt > line && hasOneSlot(die);
}
