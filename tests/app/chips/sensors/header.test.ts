import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sensorHeader } from '../../../../app/chips/sensors/header.ts';
import { hashToken } from '../../../../app/firmware/tokens/hash.ts';
import { needPrograms, scratch } from '../../../support/run.ts';
import { sensorOf, STANDARD_DEPS } from '../../../support/sensors.ts';

const ODD_NAME = 'CO₂ "level"??/ 1\\';

const { definitions } = sensorOf(
  `compatible: {part: p}\n${STANDARD_DEPS.replace(']', ', own.yaml]')}`,
  { 'own.yaml': `triggers: {co2high_ALARM: {name: ${JSON.stringify(ODD_NAME)}}}` },
);

const CHECKS = `#include "constants.h"
using namespace acme::parts;
static_assert(units::kAcceleration::kUnitType == 0xf6ac9a00);
static_assert(units::kFrequency::kUnitType == 0x804d7534);
static_assert(channels::kAcceleration::kMeasurementType == 0x713df6acf6ac9a00);
static_assert(channels::kDieTemperature::kUnitType == units::kTemperature::kUnitType);
static_assert(attributes::kSampleRate::kAttributeType == 0xcf5aff75);
static_assert(triggers::kDataReady::kTriggerType == 0x3d520d17);
static_assert(triggers::kCo2HighAlarm::kTriggerType == ${hashToken(ODD_NAME)}u);
`;

/** Stands in for Pigweed's header: the same macros and arguments, hashed by the compiler. */
const MACROS = `template <unsigned N> constexpr std::uint64_t Hash(const char (&text)[N]) {
  std::uint32_t sum = 0;
  for (unsigned i = N - 1; i-- > 0;) sum = (sum + (unsigned char)text[i]) * 65599u;
  return std::uint32_t(sum + N - 1);
}
#define CONSTANT static constexpr auto
#define PW_SENSOR_UNIT_TYPE(S, D, N, Y) struct S { CONSTANT kUnitType = (Hash(N) & 0xffff) << 16 | (Hash(Y) & 0xffff); }
#define PW_SENSOR_MEASUREMENT_TYPE(S, D, N, U) struct S : U { CONSTANT kMeasurementType = Hash(N) << 32 | kUnitType; }
#define PW_SENSOR_ATTRIBUTE_TYPE(S, D, N) struct S { CONSTANT kAttributeType = Hash(N); }
#define PW_SENSOR_TRIGGER_TYPE(S, D, N) struct S { CONSTANT kTriggerType = Hash(N); }
`;

test.for([
  ['by itself', null, 'static_assert(sizeof units::kFrequency::kUnitSymbol == 2);'],
  ["through Pigweed's macros", MACROS, 'static_assert(Hash("") == 0);'],
])('the header compiles %s, with the right tokens', ([, macros, proof], context) => {
  needPrograms(context, 'c++');
  const cwd = scratch();
  mkdirSync(join(cwd, 'pw_sensor'));
  if (macros) writeFileSync(join(cwd, 'pw_sensor/types.h'), macros);
  writeFileSync(join(cwd, 'constants.h'), sensorHeader(definitions, 'acme.parts'));
  writeFileSync(join(cwd, 'main.cc'), CHECKS + proof);
  const flags = '-std=c++17 -Wall -Wextra -Werror -pedantic -fsyntax-only main.cc';
  const { status, stderr } = spawnSync('c++', flags.split(' '), { cwd, encoding: 'utf8' });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test('tokens go into their domains, in pw::sensor unless told otherwise', () => {
  const header = sensorHeader(definitions);
  expect(header).toContain('namespace pw::sensor::units {');
  expect(header).toContain(
    'PW_SENSOR_UNIT_TYPE(kFrequency, "PW_SENSOR_UNITS_TYPE", "frequency", "Hz");',
  );
  expect(header).toContain('(kDieTemperature, "PW_SENSOR_MEASUREMENT_TYPE", "die temperature", ');
});

test('what would not compile is refused', () => {
  expect(() => sensorHeader(definitions, 'my-app')).toThrow('"my-app" is not a package');
  const twins = sensorOf('compatible: {part: p}\ndeps: [t.yaml]', {
    't.yaml': 'triggers:\n  a_b: {}\n  a__b: {}',
  });
  expect(() => sensorHeader(twins.definitions)).toThrow(/t.yaml:2: .*triggers::kAB.*t.yaml:3/);
});
