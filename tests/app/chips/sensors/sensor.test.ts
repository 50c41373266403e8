import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SnoutError } from '../../../../app/base/error.ts';
import { combineSensors } from '../../../../app/chips/sensors/sensor.ts';
import { loadSensor } from '../../../../main/chips/sensors/files.ts';
import { publicCorpus } from '../../../support/paths.ts';
import { sensorOf, STANDARD_DEPS } from '../../../support/sensors.ts';

const HEAD = `compatible: {part: p}\nsupported-buses: [i2c]\n${STANDARD_DEPS}\n`;

describe("today's form", () => {
  test('names are normalised and instances filled from their definitions', () => {
    const sensor = sensorOf(
      `compatible: {org: " MyOrg ", part: MyPaRt}
supported-buses: [I2C, "Spi - 3 wire"]
deps: [own.yaml, pw_sensor/attributes.yaml, pw_sensor/triggers.yaml]
channels: {width: [], height: [{name: left}, {description: right}]}
attributes:
  - {attribute: range, units: metre, channel: depth}
  - {attribute: range, units: metre, trigger: data_ready}
  - {attribute: sample_rate, units: metre}
triggers: [data_ready]
extras: {any: [1, {thing: true}]}`,
      {
        'own.yaml': `channels:
  width: {units: metre}
  height: {units: metre, name: tallness, description: up}
  depth: {units: metre}
units: {metre: {symbol: m}}`,
      },
    );
    expect(sensor).toMatchObject({
      id: 'myorg,mypart',
      form: 'current',
      description: '',
      buses: ['i2c', 'spi_3_wire'],
      triggers: ['data_ready'],
      extras: { any: [1, { thing: true }] },
    });
    expect(Object.fromEntries(sensor.channels)).toEqual({
      width: [{ name: 'width', description: '', units: 'metre' }],
      height: [
        { name: 'left', description: 'up', units: 'metre' },
        { name: 'tallness', description: 'right', units: 'metre' },
      ],
    });
    expect(sensor.attributes.map((one) => [one.channel, one.trigger])).toEqual([
      ['depth', null],
      [null, 'data_ready'],
      [null, null],
    ]);
    expect(sensor.definitions.units.get('metre').name).toBe('m');
  });

  test.each([
    ['colour: red', ':4: "colour" is not a known key'],
    ['channels: {}', ':4: "channels" must name a channel'],
    ['channels:\n  acceleration:', ':5: "acceleration" is empty, and must be a list of instances'],
    ['channels:\n  acceleration:\n    - units: g', ':6: "units" is not a known key'],
    ['channels:\n  9lives: []', ':5: "9lives" must be letters, digits and underscores'],
    ['channels:\n  constructor: []', ':5: No file in "deps" defines the channel "constructor"'],
    ['triggers:\n  - data_ready\n  - tap', ':6: No file in "deps" defines the trigger "tap"'],
    ['attributes:\n  - attribute: range', ':5: "units" is missing'],
    ['attributes:\n  - {attribute: range, units: x}', ':5: No file in "deps" defines the unit "x"'],
    [
      'attributes:\n  - {attribute: range, units: frequency, channel: acceleration, trigger: data_ready}',
      ':5: An attribute has a "channel" or a "trigger", not both',
    ],
    ['description: a\ndescription: b', ':5: "description" is already given on line 4'],
    ['extras: [a', 'This is not valid YAML'],
  ])('refuses %j', (rest, message) => {
    expect(() => sensorOf(HEAD + rest)).toThrow(message);
  });

  test.each([
    ['', 'sensor.yaml:1: The file is empty'],
    ['supported-buses: [i2c]', '"compatible" is missing'],
    ['compatible: {part: p}\nsupported-buses: []', ':2: "supported-buses" must list at least one'],
    ['compatible: {part: p}\nsupported-buses:\n- a b\n- A-B', ':4: The bus "a_b" is listed twice'],
  ])('refuses %j', (text, message) => {
    expect(() => sensorOf(text)).toThrow(message);
  });

  test.each([
    ['[gone.yaml]', 'sensor.yaml:2: gone.yaml is neither in the working folder nor'],
    ['[pw_sensor/channels.yaml]', 'Add pw_sensor/units.yaml'],
    ['[hz.yaml, hz.yaml]', 'sensor.yaml:2: This file is listed twice'],
    ['[pw_sensor/units.yaml, pw_sensor/units.yaml]', 'This file is listed twice'],
    ['[pw_sensor/units.yaml, hz.yaml]', /unit "frequency" is defined twice: .* hz.yaml:2/],
    ['[nested.yaml]', 'nested.yaml:1: "deps" is not a known key'],
    ['[bare.yaml]', 'bare.yaml:2: "symbol" is missing'],
  ])('refuses the deps %s', (deps, message) => {
    const files = {
      'hz.yaml': 'units:\n  frequency: {symbol: Hz}',
      'nested.yaml': 'deps: [hz.yaml]',
      'bare.yaml': 'units:\n  metre: {name: m}',
    };
    expect(() => sensorOf(`compatible: {part: p}\ndeps: ${deps}`, files)).toThrow(message);
  });

  test('combined sensors differ in id and agree in what they share', () => {
    const sensor = (part, symbol) =>
      sensorOf(`compatible: {part: ${part}}\ndeps: [${part}.yaml]`, {
        [`${part}.yaml`]: `units: {length: {symbol: ${symbol}}}`,
      });
    expect(combineSensors([sensor('a', 'm'), sensor('b', 'm')]).units.size).toBe(1);
    expect(() => combineSensors([sensor('a', 'm'), sensor('A', 'm')])).toThrow('already described');
    expect(() => combineSensors([sensor('a', 'm'), sensor('b', 'ft')])).toThrow(
      'b.yaml:1: The unit "length" differs from the one in a.yaml:1',
    );
  });
});

test('the middle form finds the standard files by the end of their paths', () => {
  const text = `deps: [vendor/pw/pw_sensor/units.yaml, vendor/pw/pw_sensor/attributes.yaml]
compatible: {part: old}
attributes: [{attribute: sample_rate, units: frequency, representation: unsigned}]`;
  const sensor = sensorOf(text);
  expect(sensor).toMatchObject({ form: 'middle', buses: [] });
  expect(sensor.attributes[0].representation).toBe('unsigned');
  const own = sensorOf(text, { 'pw_sensor/units.yaml': 'units: {frequency: {symbol: kHz}}' });
  expect(own.definitions.units.get('frequency').symbol).toBe('kHz');
});

test('the earliest form has inline units, sub-channels and "indicies"', () => {
  const sensor = sensorOf(
    `compatible: {org: a, part: b}
deps: [old.yaml]
channels: {speed_x: {}, speed: {indicies: [{name: front}, {name: rear}]}}
attributes: {top: {}}`,
    {
      'old.yaml': `channels:
  speed:
    units: {symbol: m/s}
    sub-channels: {x: {name: sideways}, y: {}}
attributes:
  top: {units: {symbol: m/s}}`,
    },
  );
  expect(sensor.form).toBe('earliest');
  expect([...sensor.definitions.channels.keys()]).toEqual(['speed', 'speed_x', 'speed_y']);
  expect([...sensor.definitions.units]).toMatchObject([['m_s', { name: 'm/s', symbol: 'm/s' }]]);
  expect(sensor.channels.get('speed_x')).toMatchObject([{ name: 'sideways', units: 'm_s' }]);
  expect(sensor.channels.get('speed').map(({ name }) => name)).toEqual(['front', 'rear']);
  expect(sensor.attributes).toMatchObject([{ attribute: 'top', units: 'm_s' }]);
});

test("Pigweed's own files resolve to the definitions that Snout supplies", (context) => {
  const folder = publicCorpus('sensors');
  if (!folder) context.skip('the public corpus is absent');
  const sensors = [1, 2].map((n) =>
    loadSensor(`${folder}/pw_sensor/test_sensor${n}.yaml`, [folder]),
  );
  expect(sensors.map(({ id }) => id)).toEqual(['google,pigweed', 'unscoped_part']);
  expect(sensors[0].definitions.units.get('frequency').place).toContain('units.yaml:');
  const { units, channels, attributes, triggers } = combineSensors([...sensors, sensorOf(HEAD)]);
  expect([attributes, channels, triggers, units].map(({ size }) => size)).toEqual([3, 5, 1, 6]);
});

test('a damaged file is read or refused, and never crashes the reader', () => {
  const text = `${HEAD}channels: {acceleration: [{name: x}]}\nattributes:\n- {attribute: range, units: frequency}`;
  const noise = fc.string({ unit: fc.constantFrom(...'{}[]:,-&*!#\n\t "a0'), maxLength: 4 });
  fc.assert(
    fc.property(fc.nat(text.length), fc.nat(12), noise, (at, cut, put) => {
      try {
        expect(sensorOf(text.slice(0, at) + put + text.slice(at + cut)).id).not.toBe('');
      } catch (error) {
        expect(error).toBeInstanceOf(SnoutError);
        expect(error.message).toMatch(/^sensor\.yaml:\d+: /);
      }
    }),
    { numRuns: 200 },
  );
});
