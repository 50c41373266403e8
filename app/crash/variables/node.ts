import { hex } from '../../base/address.ts';
import { SnoutError } from '../../base/error.ts';
import { registerName } from './frame-registers.ts';
import { Missing, orMissing, unlessMissing } from './missing.ts';
import { nameOf, summarise } from './summary.ts';
import type { Value, ValueView } from './value.ts';
import type { Variable } from './variable.ts';
import { throughReference, viewOf } from './views.ts';

/** A variable, or a part of one, in the tree that a user opens. */
export class VariableNode {
  private readonly declared: Value | Missing;
  private readonly value: Value | undefined;
  private readonly view: ValueView | Missing;

  /** @param caveat Shown if the value is known and has no note of its own. */
  constructor(
    private readonly name: string,
    private readonly role: Variable['role'],
    find: () => Value,
    private readonly caveat: string | null = null,
  ) {
    const declared = orMissing(find);
    const value = declared instanceof Missing ? undefined : throughReference(declared);
    this.declared = declared;
    this.value = value;
    this.view = value ? orMissing(() => viewOf(value)) : (declared as Missing);
  }

  get childCount(): number {
    return this.view instanceof Missing ? 0 : (this.view.parts?.count ?? 0);
  }

  child(index: number): VariableNode {
    const parts = this.view instanceof Missing ? undefined : this.view.parts;
    if (!parts || index >= parts.count)
      throw new SnoutError('NOT_FOUND', `${this.name} has no part ${index}.`);
    const part = parts.at(index);
    const name = part.name === '*' ? `*${this.name}` : nameOf(part);
    return new VariableNode(name, 'part', part.value);
  }

  children(offset: number, limit: number): VariableNode[] {
    const length = Math.max(0, Math.min(limit, this.childCount - offset));
    return Array.from({ length }, (_, index) => this.child(offset + index));
  }

  describe(): Variable {
    const { name, role, declared, value, view, childCount } = this;
    const type = declared instanceof Missing ? null : (unlessMissing(declared.typed.name) ?? null);
    const known = view instanceof Missing ? undefined : view;
    return {
      name,
      role,
      type,
      state: view instanceof Missing ? view.state : 'known',
      value: known ? summarise(known) : null,
      hex: known?.bits === undefined ? null : `0x${known.bits.toString(16)}`,
      shape: known?.shape ?? 'scalar',
      ...(value ? placeOf(value) : { address: null, registers: [], fromElf: false }),
      pointsTo: known?.pointsTo === undefined ? null : hex(known.pointsTo, 8),
      note: view instanceof Missing ? view.message || null : (view.note ?? this.caveat),
      childCount,
    };
  }
}

function placeOf({
  storage,
  context,
  bitSize,
}: Value): Pick<Variable, 'address' | 'registers' | 'fromElf'> {
  const { memory, firmware } = context.target;
  const processor = firmware.program()?.processor;
  const { address, registers } = storage.slice(0, bitSize || 8);
  return {
    address: address === undefined ? null : hex(address, 8),
    registers: processor ? registers.map((one) => registerName(processor, one)) : [],
    fromElf: address !== undefined && memory.run(address, 1)?.isCaptured === false,
  };
}
