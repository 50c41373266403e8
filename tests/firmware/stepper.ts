// Runs firmware one instruction at a time through QEMU's debug stub, keeping the true call stack.
import { spawn } from 'node:child_process';
import { qemuCommand } from './build.ts';

function connect(command) {
  const [program, ...args] = command.split(' ');
  const qemu = spawn(program, args, { stdio: ['pipe', 'pipe', 'ignore'] });
  let [received, waiting] = ['', undefined];
  qemu.stdout.on('data', (chunk) => {
    received += chunk;
    const packet = /\$(.*)#../.exec(received);
    if (!packet) return;
    received = '';
    waiting.resolve(packet[1]);
  });
  qemu.on('exit', () => waiting?.reject(new Error('QEMU ended early.')));
  const ask = (text) =>
    new Promise((resolve, reject) => {
      waiting = { resolve, reject };
      const sum = Buffer.from(text).reduce((total, byte) => (total + byte) % 256, 0);
      qemu.stdin.write(`+$${text}#${sum.toString(16).padStart(2, '0')}`);
    });
  return { ask, close: () => qemu.kill('SIGKILL') };
}

const NUMBERS = { arm: { sp: 13, link: 14, pc: 15 }, riscv: { sp: 2, link: 1, pc: 32 } };
const T0 = 5;

/**
 * Every stop from the entry of `main` until it reaches `finished`: the registers, the stack, and
 * the return addresses of the calls in progress. No instruction is decoded to learn them.
 */
export async function recordSteps(cpu, elf, { main, finished, stackStart }) {
  const { ask, close } = connect(qemuCommand(cpu, elf));
  const numbers = NUMBERS[cpu.family];
  const readBytes = async (from, to) => {
    let text = '';
    for (let at = from; at < to; at += 2000)
      text += await ask(`m${at.toString(16)},${Math.min(2000, to - at).toString(16)}`);
    return Buffer.from(text, 'hex');
  };
  const steps = [];
  try {
    await ask(`Z0,${main.toString(16)},2`);
    await ask('c');
    await ask(`z0,${main.toString(16)},2`);
    let calls = [];
    for (let before; before?.pc !== finished; await ask('s')) {
      const bytes = Buffer.from(await ask('g'), 'hex');
      const registers = Array.from({ length: numbers.pc + 1 }, (_, r) => bytes.readUInt32LE(4 * r));
      const [pc, sp] = [registers.pop(), registers[numbers.sp]];
      // A call leaves the address after it in a link register, and goes elsewhere.
      const link = [numbers.link, ...(cpu.family === 'riscv' ? [T0] : [])].find(
        (register) =>
          registers[register] >>> 1 === before?.next / 2 && pc !== before.next && sp === before.sp,
      );
      if (link !== undefined) calls = [{ address: before.next, sp, link }, ...calls];
      else if (calls[0] && hasReturned(calls[0], pc, sp, registers)) calls = calls.slice(1);
      const opcode = (await readBytes(pc, pc + 2)).readUInt16LE();
      const isWide = cpu.family === 'arm' ? opcode >= 0xe800 : (opcode & 3) === 3;
      steps.push(
        (before = {
          pc,
          next: pc + (isWide ? 4 : 2),
          sp,
          registers,
          calls: calls.map(({ address }) => address),
          stack: await readBytes(sp, stackStart),
        }),
      );
    }
  } finally {
    close();
  }
  return steps;
}

function hasReturned(call, pc, sp, registers) {
  if (call.link === T0) return pc === call.address;
  // GCC's switch helpers for Armv6-M move the link register on to a case.
  return sp === call.sp && (pc === call.address || pc >>> 1 === registers[call.link] >>> 1);
}
