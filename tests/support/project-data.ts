// A thermostat's crash with fields of its own and a trace, written as its firmware would write them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import protobuf from 'protobufjs';
import { TokenDatabase } from '../../app/firmware/tokens/database.ts';
import { hashToken } from '../../app/firmware/tokens/hash.ts';
import { fixture } from './paths.ts';
import { corpusCase, decodeSnapshot, encodeMessage, encodeSnapshot } from './snapshots.ts';

export const THERMOSTAT_PROTO = fixture('project-data/thermostat.proto');
export const POWER_PROTO = fixture('project-data/acme/power.proto');

export const bytesOf = (...parts) =>
  new Uint8Array(Buffer.concat(parts.map((part) => Buffer.from(part))));
export const varint = (value) =>
  protobuf.Writer.create()
    .uint64(String(BigInt.asUintN(64, BigInt(value))))
    .finish();
export const uint32 = (value) => new Uint8Array(Uint32Array.of(value).buffer);
export const key = (number, wireType) => varint(number * 8 + wireType);
export const integer = (number, value) => bytesOf(key(number, 0), varint(value));
export const delimited = (number, ...parts) =>
  bytesOf(key(number, 2), varint(bytesOf(...parts).length), ...parts);

/** Writes trace records, and gathers their tokens. An event is `TYPE|module|group|label[|format]`. */
export class TraceWriter {
  strings = new Set<string>();
  records = [];

  add(
    delta,
    event,
    { id = undefined, data = [] as ArrayLike<number> | string, isKnown = true } = {},
  ) {
    const text = `PW_TRACE_EVENT_TYPE_${event.replace('|', '|0|')}`;
    if (isKnown) this.strings.add(text);
    this.records.push(
      bytesOf(uint32(hashToken(text)), varint(delta), id === undefined ? [] : varint(id), data),
    );
    return this;
  }

  bytes(lengthOf = (size): ArrayLike<number> => [size]) {
    return new Uint8Array(
      Buffer.concat(this.records.map((record) => bytesOf(lengthOf(record.length), record))),
    );
  }

  entries() {
    return [...this.strings].map((text) => ({
      domain: 'trace',
      token: hashToken(text),
      text,
      removed: null,
    }));
  }

  tokens() {
    return new TokenDatabase(this.entries());
  }
}

/** It begins within one measurement, as a ring buffer does, and ends within another. */
export function thermostatTrace(rounds = 4) {
  const trace = new TraceWriter().add(700, 'DURATION_GROUP_END|sensor|Sensor|measure');
  for (let round = 1; round <= rounds; round++) {
    trace
      .add(40, 'ASYNC_START|radio|Packets|send', { id: round })
      .add(25, 'INSTANT|radio||queue depth|@pw_arg_counter', { data: [(round * 5) % 7] })
      .add(30, 'DURATION_START|kernel||running|@pw_arg_group', { data: 'control' })
      .add(90, 'INSTANT_GROUP|kernel|control|setpoint|@pw_py_map_fmt:{zone:B,centi:h}', {
        data: [round, 0x34, 0x08],
      })
      .add(60, 'DURATION_END|kernel||running|@pw_arg_group', { data: 'control' });
    if (round > 1) {
      trace
        .add(15, 'ASYNC_STEP|radio|Packets|acknowledged', { id: round - 1 })
        .add(35, 'ASYNC_END|radio|Packets|send', { id: round - 1 });
    }
    trace
      .add(20, 'DURATION_GROUP_START|sensor|Sensor|measure')
      .add(20, 'DURATION_GROUP_START|sensor|Sensor|read adc')
      .add(150, 'DURATION_GROUP_END|sensor|Sensor|read adc')
      .add(10, 'DURATION_GROUP_START|sensor|Sensor|filter');
    if (round === rounds) break;
    trace
      .add(70, 'DURATION_GROUP_END|sensor|Sensor|filter')
      .add(10, 'DURATION_GROUP_END|sensor|Sensor|measure');
  }
  return trace.add(120, 'INSTANT_GROUP|sensor|Sensor|no samples');
}

const COMMAND = 'set zone %d';

export const THERMOSTAT_VALUES = {
  recent_faults: [{ status: 'DEADLINE_EXCEEDED', when: { timestamp: 5100 } }],
  battery: { millivolts: 3712, state: 'DISCHARGING', celsius: 21.3 },
  heap_by_owner: { radio: 2048, '<b>ui</b>': 512 },
  serial_number: '18446744073709551557',
  last_temperatures: [-2, 0, 21],
  last_command: 'set zone 2',
};

/** `THERMOSTAT_VALUES`, and two fields that the .proto files do not declare. */
export const thermostatFields = () =>
  bytesOf(
    delimited(8, integer(1, 4), delimited(2, integer(1, 5100))),
    delimited(
      1032,
      integer(1, 3712),
      integer(2, 2),
      key(3, 5),
      new Uint8Array(Float32Array.of(21.3).buffer),
      integer(9, 77),
    ),
    delimited(1033, delimited(1, 'radio'), integer(2, 2048)),
    delimited(1033, delimited(1, '<b>ui</b>'), integer(2, 512)),
    integer(1034, 18446744073709551557n),
    delimited(1035, [3, 0, 42]),
    delimited(1036, uint32(hashToken(COMMAND)), [4]),
    delimited(2000, 'rev C'),
  );

/** Writes the snapshot and its token database into a folder. */
export function writeThermostat(folder, trace = thermostatTrace()) {
  const { bytes, elfs } = corpusCase('divide-inlined-O2');
  const { threads, ...rest } = decodeSnapshot(bytes);
  const snapshot = bytesOf(
    encodeSnapshot(rest),
    ...threads.map((thread, index) =>
      delimited(18, encodeMessage('Thread', thread), index < 2 ? integer(1032, 7 - index) : []),
    ),
    delimited(1, delimited(1, 'valve stuck'), integer(13, 41)),
    delimited(21, trace.bytes()),
    thermostatFields(),
  );
  const rows = [...trace.entries(), { domain: '', token: hashToken(COMMAND), text: COMMAND }].map(
    ({ token, domain, text }) =>
      `${token.toString(16).padStart(8, '0')},          ,"${domain}","${text}"\n`,
  );
  const paths = {
    snapshot: join(folder, 'thermostat.snapshot'),
    tokens: join(folder, 'tokens.csv'),
    elf: elfs[0],
  };
  writeFileSync(paths.snapshot, snapshot);
  writeFileSync(paths.tokens, rows.join(''));
  return paths;
}
