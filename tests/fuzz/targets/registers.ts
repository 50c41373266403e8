import { parse } from 'yaml';
import { decodeUtf8, encodeUtf8 } from '../../../app/base/bytes.ts';
import { unlessDamaged } from '../../../app/base/error.ts';
import { decodeText } from '../../../app/base/text-encoding.ts';
import { decodeRegister } from '../../../app/chips/registers/decode.ts';
import { diffDumps, dumpResetValues } from '../../../app/chips/registers/dump.ts';
import { parseFieldValue, parseRegisterValue } from '../../../app/chips/registers/parse-value.ts';
import { readDump } from '../../../app/chips/registers/read-dump.ts';
import { RegisterIndex } from '../../../app/chips/registers/register-index.ts';
import { parseScript } from '../../../app/chips/session/script.ts';
import { simulate } from '../../../app/chips/ports/simulator.ts';
import { readSvd } from '../../../app/chips/registers/svd/read-svd.ts';
import { readYamlMap } from '../../../app/chips/registers/yaml/read-map.ts';
import { bindSensor, isBound } from '../../../app/chips/sensors/binding.ts';
import { sensorHeader } from '../../../app/chips/sensors/header.ts';
import { resolvedSensors } from '../../../app/chips/sensors/resolved.ts';
import { combineSensors, readSensor } from '../../../app/chips/sensors/sensor.ts';
import { mutateJson, mutateText } from '../mutate/text.ts';
import { choiceFor, type Target } from '../target.ts';
import { fileAt, filesIn } from './seeds.ts';

export const YAML_PHRASES = ['&a ', '*a', '<<: *a\n', '- ', '? ', ': ', '|\n', '!!set ', '---\n'];

const shippedMap = (name) => readYamlMap(fileAt(`resources/maps/${name}.yaml`), name);

/** Half of the mutants are written as JSON, so that their syntax is sound. */
export function yamlMutator(seeds: Uint8Array[], phrases = YAML_PHRASES) {
  const values = seeds.map((seed) => parse(decodeUtf8(seed)));
  return (random) =>
    random.oneIn(2)
      ? mutateJson(random.pick(values), random, phrases)
      : mutateText(random.pick(seeds), random, phrases);
}

function useMap(map) {
  dumpResetValues(new RegisterIndex(map));
  for (const { registers } of map.peripherals.slice(0, 20))
    for (const register of registers.slice(0, 20)) decodeRegister(register, 0xa5n);
  if (map.chip) simulate(map);
}

export function svd(): Target {
  const seed = decodeUtf8(fileAt('tests/fixtures/fuzz/seeds/timers.svd'));
  const elements = [...seed.matchAll(/<(\w+)>[^<]*<\/\1>/g)].map(([element]) => element);
  const phrases = ['<cluster>', '<!--', '<![CDATA[', '&#x', '&amp;', '%s', '[%s]', '<?', '<a b="'];
  const words = [...new Set(seed.match(/(?<=[>"])[^<>"\s]+(?=<\/|")/g))];
  const values = [...seed.matchAll(/(?<=>|From=")[^<>"\n]+(?=<\/|")/g)];
  return {
    make(random) {
      if (random.oneIn(2)) return mutateText(seed, random, [...phrases, ...elements]);
      const { 0: old, index } = random.pick(values);
      const value = random.oneIn(3)
        ? random.pick(words)
        : decodeUtf8(mutateText(old, random, words));
      return encodeUtf8(seed.slice(0, index) + value + seed.slice(index + old.length));
    },
    read: (input) => useMap(readSvd(input)),
  };
}

export const yamlMap = (): Target => ({
  make: yamlMutator(filesIn('resources/maps', /\.yaml$/)),
  read: (input) => useMap(readYamlMap(input, 'map.yaml')),
});

export function sensor(): Target {
  const maps = ['bno055', 'ds3231', 'ina226', 'mpu6050', 'tmp105'].map(shippedMap);
  const seeds = filesIn('resources/sensors', /\.yaml$/);
  const definitions = new Map(
    ['electrical', 'limits']
      .map((name) => `definitions/${name}.yaml`)
      .map((file) => [file, { file, bytes: fileAt(`resources/sensors/${file}`) }]),
  );
  return {
    make: yamlMutator(seeds),
    read(input) {
      const read = readSensor(input, 'sensor.yaml', (path) => definitions.get(path));
      resolvedSensors([read]);
      sensorHeader(combineSensors([read]));
      const named = maps.find(({ name }) => decodeUtf8(input).includes(name.toLowerCase()));
      if (isBound(read)) bindSensor(read, named ?? maps[0]);
    },
  };
}

export function script(): Target {
  const seeds = [
    'i2c 0x48 write 01 60\ndelay 10 ms\ni2c 0x48 write 01 read 1 expect 60 mask 7f # set',
    'spi d0 00 | 01 02 hold expect xx 6x\ni2c 0x2a0 write 00 nostart write 01 02',
  ];
  return {
    make: (random) => mutateText(random.pick(seeds), random, [' read ', ' expect ', ' us', ' | ']),
    read: (input) => parseScript(decodeText(input), 'script'),
  };
}

export function registerDump(): Target {
  const index = new RegisterIndex(shippedMap('tmp105'));
  const dump = dumpResetValues(index);
  return {
    make: (random) => mutateJson(dump, random),
    read: (input) => diffDumps(index, dump, readDump(decodeText(input))),
  };
}

export function registerValue(): Target {
  const registers = ['ina226', 'tmp105'].flatMap(
    (name) => shippedMap(name).peripherals[0].registers,
  );
  const fields = registers.flatMap((register) => register.fields);
  const seeds = ['0x1f', '0b1010_0001', '-12.5 °C', '1.25e-3 V', 'continuous', '#1x0'];
  return {
    make: (random) => mutateText(random.pick(seeds), random),
    read(input) {
      unlessDamaged(() => parseRegisterValue(choiceFor(input, registers), decodeUtf8(input)));
      parseFieldValue(choiceFor(input, fields), decodeUtf8(input));
    },
  };
}
