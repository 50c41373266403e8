import { SnoutError } from '../../base/error.ts';
import { toBits } from '../registers/model.ts';
import type { ChipSession } from '../session/session.ts';
import type { WritePlan } from '../session/write-plan.ts';
import { bindSensor, type SensorBinding, type BoundQuantity, type Series } from './binding.ts';
import { rawIn, type RegisterValues } from './quantity.ts';
import type { Sensor } from './sensor.ts';

export interface Sample {
  /** In milliseconds since 1970. */
  time: number;
  /** One for each series, in its unit. Null where it is not known; a notice then says why. */
  values: (number | null)[];
  /** The same for showing, with only the decimals that the resolution supports. */
  rounded: (number | null)[];
  /** Why values are missing or may be wrong. */
  notices: string[];
}

export interface AttributeValue extends Series {
  value: number | null;
  /** The same for showing. Absent where it is unknown, or one of `choices`. */
  rounded?: number | undefined;
  /** Null where it takes any value in a range. */
  choices: number[] | null;
}

const OMISSIONS: Record<string, string> = {
  'side-effect': 'has a read side effect, so it is never polled',
  'write-only': 'is write-only, so it is not read',
  'other-page': 'is on another page. Allow page selects to read it',
};

/** A sensor in real units. Every access goes through the session, so its safety rules hold. */
export class SensorSampler {
  /** What `sample` gives values of. */
  readonly series: Series[];
  private readonly binding: SensorBinding;
  private readonly sampled: string[];

  /** Sends nothing. Throws if the sensor's binding does not fit the session's map. */
  constructor(
    sensor: Sensor,
    private readonly session: ChipSession,
  ) {
    this.binding = bindSensor(sensor, session.index.map);
    const { channels, expected } = this.binding;
    this.series = channels.map(({ series }) => series);
    this.sampled = [...registersOf(channels), ...expected.map(({ part }) => part.register)];
  }

  /** Settings are read with every sample, so that a change of range shows at once. */
  async sample(): Promise<Sample> {
    const { registers, notices } = await this.poll(this.sampled);
    const values = this.binding.channels.map(({ series, quantity }) => {
      const value = quantity.valueIn(registers);
      if (value === null && quantity.registers.every((path) => registers.has(path)))
        notices.push(`The sensor's file gives ${series.name} no meaning for what the chip holds.`);
      return value;
    });
    for (const { part, values: wanted } of this.binding.expected) {
      const raw = rawIn(part, registers);
      if (raw !== undefined && !wanted.includes(raw))
        notices.push(
          `${part.register}.${part.field.name} is ${raw}. The readings hold only while it is ${wanted.join(' or ')}.`,
        );
    }
    const rounded = this.binding.channels.map((bound) => roundedIn(bound, registers));
    return { time: Date.now(), values, rounded, notices };
  }

  async attributes(): Promise<AttributeValue[]> {
    const { attributes } = this.binding;
    const { registers } = await this.poll(registersOf(attributes));
    return attributes.map((bound) => ({
      ...bound.series,
      value: bound.quantity.valueIn(registers),
      rounded: bound.quantity.choices ? undefined : (roundedIn(bound, registers) ?? undefined),
      choices: bound.quantity.choices,
    }));
  }

  /** Writes nothing: the session's `commit` sends the plan. `value` is in the attribute's unit. */
  async planAttribute(id: string, value: number): Promise<WritePlan> {
    const { series, quantity } = this.findAttribute(id);
    const { parts, selector } = quantity;
    const { register } = parts[0]!;
    if (parts.some((part) => part.register !== register))
      throw new SnoutError(
        'FAILED_PRECONDITION',
        `${series.id} spans registers, which one write cannot set. Write each of them.`,
      );
    const { registers } = await this.poll(selector ? [selector.register] : []);
    let bits = quantity.bitsFor(value, registers, `${series.id} (${series.unit})`);
    const known = this.session.index.find(register).register.fields;
    const fields: Record<string, string> = {};
    for (const { field } of parts.toReversed()) {
      if (!known.includes(field)) return this.session.planWrite(register, { value: toBits(bits) });
      fields[field.name] = toBits(BigInt.asUintN(field.width, bits));
      bits >>= BigInt(field.width);
    }
    return this.session.planWrite(register, { fields });
  }

  private findAttribute(id: string): BoundQuantity {
    const { attributes } = this.binding;
    const exact = attributes.filter(({ series }) => series.id === id);
    const found = exact[0]
      ? exact
      : attributes.filter(({ series }) => series.id.endsWith(`.${id}`));
    if (found.length === 1) return found[0]!;
    const ids = attributes.map(({ series }) => series.id).join(', ') || 'none';
    throw new SnoutError('NOT_FOUND', `"${id}" is not one of the bound attributes: ${ids}.`);
  }

  private async poll(paths: string[]): Promise<{ registers: RegisterValues; notices: string[] }> {
    const { readings, omitted } = await this.session.poll(paths);
    return {
      registers: new Map(readings.map(({ register, value }) => [register, BigInt(value)])),
      notices: omitted.map(({ register, reason }) => `${register} ${OMISSIONS[reason]}.`),
    };
  }
}

function roundedIn({ quantity }: BoundQuantity, registers: RegisterValues): number | null {
  const value = quantity.valueIn(registers);
  return value === null ? null : quantity.round(value, registers);
}

function registersOf(bound: BoundQuantity[]): string[] {
  return bound.flatMap(({ quantity }) => quantity.registers);
}
