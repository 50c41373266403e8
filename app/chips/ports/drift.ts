import { isScaled, withField } from '../registers/decode.ts';
import type { BitField } from '../registers/model.ts';
import type { MeasurementDrift } from './simulated-registers.ts';

const ROOM_CELSIUS = 24;
const SWING_CELSIUS = 2;
/** A narrower field with no unit is more likely a state than a measurement. */
const MIN_MEASUREMENT_BITS = 12;

function isMeasurement(field: BitField): boolean {
  const isNumber = isScaled(field) || field.signed || field.width >= MIN_MEASUREMENT_BITS;
  return field.access === 'read-only' && !field.enumerations && isNumber;
}

/** The centre and the amplitude of a field's wave, as raw values. */
function swingOf({ unit, scale = 1, offset = 0, signed, width }: BitField): [number, number] {
  if (unit === '°C') return [(ROOM_CELSIUS - offset) / scale, SWING_CELSIUS / scale];
  return [signed ? 0 : 2 ** (width - 2), Math.max(1, 2 ** (width - 6))];
}

/** Moves each read-only measurement along a slow wave of its own, so that plots show something. */
export function slowWaves(now: () => number = Date.now): MeasurementDrift {
  return ({ address, fields }, value) =>
    fields.filter(isMeasurement).reduce((drifted, field) => {
      const [centre, swing] = swingOf(field);
      const angle = now() / (1500 + 170 * (address % 7)) + address + field.lsb;
      const wave = 0.85 * Math.sin(angle) + 0.15 * Math.sin(4.3 * angle);
      const half = 2 ** (field.width - 1);
      const [least, most] = field.signed ? [-half, half - 1] : [0, 2 * half - 1];
      return withField(
        drifted,
        field,
        BigInt(Math.min(most, Math.max(least, Math.round(centre + swing * wave)))),
      );
    }, value);
}
