// A firmware of one function, whose debug information a test writes by hand.
import { AT, ATE, FORM, TAG } from '../../../../app/firmware/dwarf/constants.ts';
import { EM_ARM } from '../../../../app/firmware/elf/elf-file.ts';
import {
  COMPILE_UNIT,
  infoSections,
  makeElf,
  named,
  pointingAt,
  spanning,
  u32,
  uleb,
} from '../../../support/dwarf-builder.ts';
import { encodeMessage } from '../../../support/snapshots.ts';
import { coresFor } from '../../../support/variables.ts';

export const [START, PC, SP] = [0x100, 0x110, 0x20000100];

export const constant = (attribute, value) => [attribute, FORM.udata, uleb(value)];
export const ofType = (label) => pointingAt(AT.type, label);
export const located = (...bytes) => [AT.location, FORM.exprloc, [...uleb(bytes.length), ...bytes]];
export const entry = (tag, label, attributes, children = undefined) => ({
  tag,
  label,
  attributes,
  children,
});
export const variable = (name, type, ...attributes) =>
  entry(TAG.variable, name, [named(name), ofType(type), ...attributes]);

const BASE_TYPES = [
  ['int', ATE.signed, 4],
  ['u64', ATE.unsigned, 8],
  ['float', ATE.float, 4],
  ['double', ATE.float, 8],
  ['char', ATE.unsignedChar, 1],
].map(([name, encoding, size]) =>
  entry(TAG.baseType, name, [
    named(name),
    constant(AT.encoding, encoding),
    constant(AT.byteSize, size),
  ]),
);

/** `units` are the children of further units. */
export function firmwareWith(variables, { types = [], units = [], sections = {} } = {}) {
  const work = entry(TAG.subprogram, 'work', [named('work'), ...spanning(START, 0x40)], variables);
  const info = infoSections([
    entry(COMPILE_UNIT, 'unit', spanning(START, 0x40), [...BASE_TYPES, ...types, work]),
    ...units.map((children) => entry(COMPILE_UNIT, 'other', [], children)),
  ]);
  const symbols = [['work', START + 1, 0x40]];
  return coresFor(makeElf({ machine: EM_ARM, symbols, sections: { ...info, ...sections } }).bytes);
}

/** A fault in that function. `stack` is words. */
export const faultWith = (registers = {}, stack = [], memoryRegions = []) => ({
  metadata: { cpuArch: 2 },
  cpuState: encodeMessage('CortexMState', { pc: PC, psp: SP, excReturn: 0xfffffffd, ...registers }),
  threads: [{ state: 2, stackPointer: SP, rawStack: Uint8Array.from(stack.flatMap(u32)) }],
  memoryRegions,
});
