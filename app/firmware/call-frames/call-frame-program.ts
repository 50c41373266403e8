import type { Address } from '../../base/address.ts';
import type { Reader } from '../../base/reader.ts';
import type { CfaRule, RegisterRule } from './rules.ts';

const MAX_REMEMBERED_STATES = 64;

/** A common information entry: what the records of many functions share. */
export interface Cie {
  codeAlignment: number;
  dataAlignment: number;
  returnRegister: number;
  addressSize: number;
  addressEncoding: number;
  hasAugmentationData: boolean;
  instructions: Reader;
  readAddress(reader: Reader): Address;
}

interface Row {
  cfa: CfaRule;
  registers: Map<number, RegisterRule>;
}

/** The row of a function's table that holds at `address`. */
export function runCallFrameProgram(
  cie: Cie,
  instructions: Reader,
  start: Address,
  address: Address,
): Row {
  const blank: Row = { cfa: { register: -1, offset: 0 }, registers: new Map() };
  const initial = run(cie, cie.instructions, blank, start, Infinity);
  return run(cie, instructions, initial, start, address);
}

const copy = (row: Row): Row => ({ cfa: row.cfa, registers: new Map(row.registers) });

function run(cie: Cie, program: Reader, initial: Row, start: Address, address: Address): Row {
  const reader = program.at(program.offset);
  const remembered: Row[] = [];
  let row = copy(initial);
  let location = start;

  const block = (): Uint8Array => reader.take(reader.uleb());
  const set = (register: number, rule: RegisterRule | undefined): void => {
    if (rule) row.registers.set(register, rule);
    else row.registers.delete(register);
  };
  const setOffset = (register: number, kind: 'saved' | 'cfa-plus', factored: number): void =>
    set(register, { kind, cfaOffset: factored * cie.dataAlignment });
  const restore = (register: number): void => set(register, initial.registers.get(register));
  const changeCfa = (change: { register?: number; offset?: number }): void => {
    row.cfa = { register: -1, offset: 0, ...('register' in row.cfa && row.cfa), ...change };
  };

  while (reader.remaining > 0 && location <= address) {
    const opcode = reader.u8();
    const operand = opcode & 0x3f;
    switch (opcode & 0xc0 || opcode) {
      case 0x00: // nop
      case 0x2d: // negate_ra_state
        break;
      case 0x40: // advance_loc
        location += operand * cie.codeAlignment;
        break;
      case 0x01: // set_loc
        location = cie.readAddress(reader);
        break;
      case 0x02: // advance_loc1
      case 0x03: // advance_loc2
      case 0x04: // advance_loc4
        location += reader.word(1 << (opcode - 2)) * cie.codeAlignment;
        break;
      case 0x80: // offset
        setOffset(operand, 'saved', reader.uleb());
        break;
      case 0x05: // offset_extended
        setOffset(reader.uleb(), 'saved', reader.uleb());
        break;
      case 0x11: // offset_extended_sf
        setOffset(reader.uleb(), 'saved', reader.sleb());
        break;
      case 0x2f: // GNU_negative_offset_extended
        setOffset(reader.uleb(), 'saved', -reader.uleb());
        break;
      case 0x14: // val_offset
        setOffset(reader.uleb(), 'cfa-plus', reader.uleb());
        break;
      case 0x15: // val_offset_sf
        setOffset(reader.uleb(), 'cfa-plus', reader.sleb());
        break;
      case 0xc0: // restore
        restore(operand);
        break;
      case 0x06: // restore_extended
        restore(reader.uleb());
        break;
      case 0x07: // undefined
        set(reader.uleb(), { kind: 'lost' });
        break;
      case 0x08: // same_value
        set(reader.uleb(), undefined);
        break;
      case 0x09: // register
        set(reader.uleb(), { kind: 'in-register', register: reader.uleb() });
        break;
      case 0x10: // expression
        set(reader.uleb(), { kind: 'saved-at', expression: block() });
        break;
      case 0x16: // val_expression
        set(reader.uleb(), { kind: 'computed', expression: block() });
        break;
      case 0x0a: // remember_state
        if (remembered.push(copy(row)) > MAX_REMEMBERED_STATES)
          throw reader.damage('too many states are remembered');
        break;
      case 0x0b: // restore_state
        row = remembered.pop() ?? row;
        break;
      case 0x0c: // def_cfa
        changeCfa({ register: reader.uleb(), offset: reader.uleb() });
        break;
      case 0x12: // def_cfa_sf
        changeCfa({ register: reader.uleb(), offset: reader.sleb() * cie.dataAlignment });
        break;
      case 0x0d: // def_cfa_register
        changeCfa({ register: reader.uleb() });
        break;
      case 0x0e: // def_cfa_offset
        changeCfa({ offset: reader.uleb() });
        break;
      case 0x13: // def_cfa_offset_sf
        changeCfa({ offset: reader.sleb() * cie.dataAlignment });
        break;
      case 0x0f: // def_cfa_expression
        row.cfa = { expression: block() };
        break;
      case 0x2e: // GNU_args_size
        reader.uleb();
        break;
      default:
        throw reader.damage(`call frame instruction ${opcode} is unknown`);
    }
  }
  return row;
}
