// Writes core dumps as ESP-IDF does: a list of writes, which go to flash whole or to a UART in lines.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { text, u16, u32 } from './dwarf-builder.ts';
import { STACK_BYTES } from './esp-firmware.ts';

export const VERSIONS = [0x0001, 0x0002, 0x0003, 0x0100, 0x0101, 0x0102, 0x0103, 0x0104];
const TCB_BYTES = 340;

const padded = (bytes, size = bytes.length + (-bytes.length & 3)) => [
  ...bytes,
  ...Array(size - bytes.length).fill(0),
];

export const topOfStack = (index) => 0x3ffc0000 + 0x1000 * index;
const tcbAt = (index) => 0x3ffb0000 + 0x200 * index;

/** A task is `{name, stack}`. `own` is its own stack, where `stack` is that of an interrupt. */
function tcbOf({ name, stack, own = stack, nameOffset = 52 }) {
  const before = [own.address, ...Array(nameOffset / 4 - 3).fill(0), 5, own.top - STACK_BYTES];
  return padded([...before.flatMap(u32), ...padded(text(name), 20), ...u32(own.top)], TCB_BYTES);
}

const note = (owner, type, contents) => [
  [text(owner).length, contents.length, type].flatMap(u32),
  padded(text(owner)),
  padded(contents),
];

function elfWrites({ firmware, tasks, segments, panic, digest, hasAllRam }, version) {
  const status = tasks.flatMap(({ stack }, i) =>
    note('CORE', 1, [
      ...padded([], 24),
      ...padded(u32(tcbAt(i)), 48),
      ...stack.registerSet.flatMap(u32),
      0,
      0,
      0,
      0,
    ]),
  );
  const { exccause, excvaddr } = tasks[0].stack.registers;
  const causes = exccause === undefined ? [] : [232, exccause, 238, excvaddr];
  const info = [
    ...note('ESP_CORE_DUMP_INFO', 8266, [...u32(version), ...padded(text(digest), 68)]),
    ...note('ESP_EXTRA_INFO', 677, [tcbAt(0), ...causes, tasks[0].own ? 1 : 0].flatMap(u32)),
    ...(panic ? note('ESP_PANIC_DETAILS', 679, [...Buffer.from(panic)]) : []),
  ];
  const inRam = ({ address, bytes }) => ({
    address: address - 64,
    bytes: [...padded([], 64), ...bytes],
  });
  const memory = [
    ...tasks.flatMap((task, i) => [
      { address: tcbAt(i), bytes: tcbOf(task) },
      ...(hasAllRam ? [] : [task.stack]),
    ]),
    ...(hasAllRam ? tasks.map(({ stack }) => inRam(stack)) : []),
    ...segments,
  ];
  const parts = [
    [4, 0, status],
    ...memory.map(({ address, bytes }) => [1, address, [padded(bytes)]]),
    [4, 0, info],
  ];
  let offset = 52 + 32 * parts.length;
  const header = [
    ...padded([...Buffer.from('\x7fELF\x01\x01\x01')], 16),
    ...[4, firmware.machine].flatMap(u16),
    ...[1, 0, 52, 0, 0].flatMap(u32),
    ...[52, 32, parts.length, 40, 0, 0].flatMap(u16),
  ];
  const table = parts.map(([type, address, writes]) => {
    const { length } = writes.flat();
    return [type, (offset += length) - length, address, address, length, length, 6, 0].flatMap(u32);
  });
  return [header, ...table, ...parts.flatMap(([, , writes]) => writes)];
}

const binaryWrites = ({ tasks, segments }) => [
  ...tasks.flatMap((task, i) => [
    [tcbAt(i), task.stack.address, task.stack.address + task.stack.bytes.length].flatMap(u32),
    tcbOf(task),
    task.stack.bytes,
  ]),
  ...segments.flatMap(({ address, bytes }) => [
    [address, bytes.length].flatMap(u32),
    padded(bytes),
  ]),
];

export const sha256Of = (bytes) =>
  createHash('sha256').update(Uint8Array.from(bytes)).digest('hex');

/** The first task is the one that crashed. */
export function espDump(firmware, tasks, options = {}) {
  const { version = 0x0102, digest = sha256Of(firmware.elf).slice(0, 9) } = options;
  const segments = [...tasks.flatMap(({ own }) => own ?? []), ...(options.segments ?? [])];
  const contents = { ...options, firmware, tasks, segments, digest };
  const versionWord = version | (firmware.chip << 16);
  const body = version >= 0x100 ? elfWrites(contents, versionWord) : binaryWrites(contents);
  const counts = version >= 0x100 ? [0, 0, 0] : [tasks.length, TCB_BYTES, segments.length];
  const extra = { 0x0001: counts.slice(0, 2), 0x0104: [300] }[version] ?? [
    ...counts,
    ...([0x0003, 0x0102, 0x0103].includes(version) ? [300] : []),
  ];
  const hasSha = [0x0101, 0x0103, 0x0104].includes(version);
  const checksumSize = options.hasNoChecksum ? 0 : hasSha ? 32 : 4;
  const length = 8 + 4 * extra.length + body.flat().length + checksumSize;
  const writes = [[length, versionWord, ...extra].flatMap(u32), ...body];
  const covered = Uint8Array.from(writes.flat());
  if (checksumSize)
    writes.push(hasSha ? [...Buffer.from(sha256Of(covered), 'hex')] : u32(crc32(covered)));
  const lines = writes.flatMap((bytes) =>
    Array.from({ length: Math.ceil(bytes.length / 48) }, (_, i) =>
      Buffer.from(bytes.slice(48 * i, 48 * i + 48)).toString('base64'),
    ),
  );
  const rule = (word) => `================= CORE DUMP ${word} =================`;
  return {
    bytes: Uint8Array.from(writes.flat()),
    body: Uint8Array.from(body.flat()),
    lines: [rule('START'), ...lines, rule('END')],
  };
}

export const PUMP = ['read_sensor', 'pump_task', 'vPortTaskWrapper'];
export const IDLE = ['wait_for_work', 'idle_task', 'vPortTaskWrapper'];
/** A load through a null pointer, in the words of both architectures. */
const NULL_LOAD = { xtensa: { a3: 0, exccause: 28, excvaddr: 8 }, riscv: { mcause: 5, mtval: 8 } };

/** The task `pump` has crashed in `calls`, and two others wait. */
export function usualTasks(firmware, calls = PUMP, registers?) {
  const crashed = registers ?? (firmware.chip === 0 ? NULL_LOAD.xtensa : NULL_LOAD.riscv);
  return [
    { name: 'pump', stack: firmware.stack(topOfStack(0), calls, crashed) },
    { name: 'IDLE0', stack: firmware.stack(topOfStack(1), IDLE) },
    { name: 'IDLE1', stack: firmware.stack(topOfStack(2), IDLE), nameOffset: 56 },
  ];
}
