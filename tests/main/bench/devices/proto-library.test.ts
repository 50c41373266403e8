import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { toHex } from '../../../../app/base/bytes.ts';
import { parseExactJson } from '../../../../main/bench/devices/json-method.ts';
import { ProtoLibrary } from '../../../../main/bench/devices/proto-library.ts';
import { scratch } from '../../../support/run.ts';

function write(files) {
  const folder = scratch();
  return Object.entries(files).map(([name, text]) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), `syntax = "proto3";\n${text}`);
    return join(folder, name);
  });
}

const MOTOR = {
  'protos/acme/motor.proto': `package acme;
    import "acme/units.proto";
    import "acme_protos/mode.proto";
    import "google/protobuf/descriptor.proto";
    import "google/protobuf/duration.proto";
    import "nanopb.proto";
    import "pw_protobuf_protos/common.proto";
    import "pw_protobuf_protos/field_options.proto";
    import "pw_protobuf_protos/status.proto";
    import "pw_tokenizer_proto/options.proto";
    extend google.protobuf.FieldOptions { string unit = 50000; }
    message Move {
      // Steps from home.
      sint64 step_count = 1;
      fixed64 id = 2;
      bytes tag = 3 [(tokenizer.format) = TOKENIZATION_OPTIONAL, (nanopb).max_size = 8];
      optional Mode mode = 4;
      repeated Move then = 5;
      map<string, Speed> limits = 6;
      oneof stop { google.protobuf.Duration after = 7; pw.protobuf.StatusCode on_status = 8; }
      repeated uint32 path = 9;
    }
    service Motor {
      // Moves once.
      rpc Go(Move) returns (Move);
      rpc Watch(pw.protobuf.Empty) returns (stream Move);
      rpc Plan(stream Move) returns (Move);
      rpc Echo(stream Move) returns (stream Move);
    }`,
  'protos/acme/units.proto':
    'package acme; import "acme/motor.proto"; message Speed { float rpm = 1; }',
  'protos/acme/mode.proto': 'package acme; enum Mode { SLOW = 0; FAST = 1; }',
};
const motor = () => new ProtoLibrary(write(MOTOR).slice(0, 1));

test('imports are found above and beside a file, and the usual absent ones do not matter', () => {
  const { warnings, methods } = motor();
  expect(warnings).toEqual([]);
  expect(methods.slice(0, 4).map(({ method }) => method.kind)).toEqual([
    'unary',
    'server-stream',
    'client-stream',
    'bidirectional',
  ]);
});

test('a form describes every field, as plain JSON', () => {
  const form = motor().find('Go').form();
  expect(JSON.parse(JSON.stringify(form))).toEqual(form);
  expect(form).toMatchObject({
    name: 'acme.Motor.Go',
    comment: 'Moves once.',
    requestType: 'acme.Move',
  });
  expect(form.messages).toMatchObject({
    'acme.Move': [
      { name: 'stepCount', type: 'sint64', input: 'long', comment: 'Steps from home.' },
      { name: 'id', input: 'long' },
      { name: 'tag', input: 'bytes' },
      { name: 'mode', input: 'enum', choices: ['SLOW', 'FAST'], oneof: null },
      { name: 'then', type: 'acme.Move', input: 'message', repeated: true },
      { name: 'limits', type: 'acme.Speed', keyType: 'string' },
      { name: 'after', input: 'json', oneof: 'stop' },
      { name: 'onStatus', input: 'enum', oneof: 'stop' },
      { name: 'path', input: 'integer', repeated: true },
    ],
    'acme.Speed': [{ name: 'rpm', input: 'float' }],
  });
});

test('JSON goes in and out exactly', () => {
  const go = motor().find('acme.Motor/Go');
  const request = parseExactJson(
    '{"step_count": -9007199254740993, "id": 18446744073709551615, "tag": "AP8=", "mode": "SLOW", "after": "1.5s", "limits": {"12345678901234567890": {"rpm": 0.12500000000000000000}}}',
  );
  expect(go.decode(go.encode(request))).toEqual({
    stepCount: '-9007199254740993',
    id: '18446744073709551615',
    tag: 'AP8=',
    mode: 'SLOW',
    after: '1.500s',
    limits: { '12345678901234567890': { rpm: 0.125 } },
  });
  expect(toHex(go.encode({ stepCount: 0, mode: 'SLOW', path: [1, 2] }))).toBe('20004a020102');
});

test.for([
  [{ stepcount: 1 }, /stepcount.*fields: stepCount, id/],
  [{ id: -1 }, /Move\.id: out of range/],
  [{ mode: 'WARP' }, /Move\.mode: unknown enum value/],
  [{ after: '1s', onStatus: 'OK' }, /stop/],
  [[], /expected object/],
])('the request %j is refused', ([request, message]) => {
  expect(() => motor().find('Go').encode(request)).toThrow(message);
});

test('a name must be known, and mean one method', () => {
  expect(() => motor().find('Echo')).toThrow('acme.Motor.Echo or pw.rpc.EchoService.Echo');
  expect(() => motor().find('Fly')).toThrow(/No such method/);
});

test('an absent import costs only what needs it, and an import folder mends it', () => {
  const [path] = write({
    'a.proto':
      'import "far/b.proto"; message A { B b = 1; int32 n = 2; } service S { rpc One(A) returns (A); rpc Two(B) returns (A); }',
  });
  const library = new ProtoLibrary([path]);
  expect(library.warnings.join('\n')).toMatch(
    /far\/b\.proto was not found[^]*A\.b is left out[^]*S\.Two is left out/,
  );
  expect(toHex(library.find('One').encode({ n: 3 }))).toBe('1003');
  const [far] = write({ 'far/b.proto': 'message B {}' });
  expect(new ProtoLibrary([path], [dirname(dirname(far))]).warnings).toEqual([]);
});

test('a broken file is named, with the line', () => {
  const [path] = write({ 'bad.proto': '\nmessage A { int32 = 1; }' });
  expect(() => new ProtoLibrary([path])).toThrow(/bad\.proto: .*line 3/);
  expect(() => new ProtoLibrary([`${path}x`])).toThrow(/no such file/);
});

test("an import is found where Pigweed's own tree keeps it", () => {
  const [path] = write({
    'pw_trace/protos/trace.proto':
      'import "pw_chrono_protos/chrono.proto"; message Trace { Clock clock = 1; }',
    'pw_chrono/chrono.proto': 'message Clock {}',
  });
  expect(new ProtoLibrary([path]).warnings).toEqual([]);
});
