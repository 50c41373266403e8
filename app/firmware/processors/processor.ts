// All that Snout knows of a processor. Each one has a folder here that implements `Processor`, and a
// line in list.ts. Code elsewhere asks this interface, and never which processor it has.
//
// No member is optional. Where a processor lacks a feature it must say `undefined`, so that a new
// processor does not compile until every question has been answered for it.
import type { Address } from '../../base/address.ts';
import type { AddressRange } from '../elf/range-index.ts';
import type { Instruction, MemoryOperand, ReadHalfword } from './instruction.ts';
import type { PrintedFrameRules } from './printed-frame.ts';
import type { FaultedCode, StoppedCore } from './stopped-core.ts';

/** Stores and JSON hold these values, so they never change. */
export type CpuFamily = 'arm' | 'riscv' | 'xtensa';

/** Values by DWARF register number; undefined where unknown. */
export type Registers = (number | undefined)[];

/** The registers that were captured, by their names in the processor's manual. */
export type NamedRegisters = Partial<Record<string, number>>;

export interface WordMemory {
  readonly wordSize: number;
  /** Undefined if the word is not known. */
  word(address: Address): number | undefined;
}

/** Registers go by their DWARF numbers. */
export interface Processor {
  family: CpuFamily;
  /** Such as `Cortex-M`. */
  name: string;
  /** Such as `Arm`. */
  architectureName: string;
  elfMachine: number;

  registerNames: string[];
  sp: number;
  link: number;
  /** Where a function leaves its result. */
  result: number;
  /** The registers that a call leaves as they were. */
  preserved: number[];
  /** The pc, where instructions can use it as a general register. */
  pc: number | undefined;
  /** The register that always reads as 0. */
  zero: number | undefined;
  /** The register that holds the symbol `__global_pointer$`, which crashes do not record. */
  globalPointer: number | undefined;
  /** Undefined for any other kind of register. */
  floatRegister(register: number): FloatRegister | undefined;

  /** The instruction that a function pointer or a return address names. */
  codeAddress(value: number): Address;
  /** The reverse of `codeAddress`. On Cortex-M it adds the Thumb bit. */
  codePointer(address: Address): number;
  /** Whether a call can have left this value, judged by its bits alone. */
  canBeReturnAddress(value: number): boolean;
  /** False where the architecture reserves the address for memory. */
  mayBePeripheral(address: Address): boolean;

  code: CodeDecoder;
  faults: FaultDecoder;
  /** Undefined where a file's registers are always those of the code that faulted. */
  findFaultedCode: ((core: StoppedCore) => FaultedCode) | undefined;
  /** Undefined where software, and not the processor, saves the registers of interrupted code. */
  exceptions: ExceptionModel | undefined;
  /** Undefined where frames are found by unwind tables and by analysing the code. */
  windows: RegisterWindows | undefined;
  /** Where two fit the bytes equally well, the earlier one is named. */
  contextLayouts: ContextLayout[];
  /** Whether a saved context with an implausible status word is surely none. */
  hasExactSavedStatus: boolean;
  /** Undefined if the host's disassembler does not know the processor. */
  disassembly: DisassemblyRules | undefined;
  /** Undefined if a common build of GDB could not read such a file. */
  coreFile: CoreFileRules | undefined;
}

export interface FloatRegister {
  name: string;
  /** Undefined if it is as wide as a word. */
  size: number | undefined;
  /** Whether a call leaves it as it was. */
  isPreserved: boolean;
  /** Its 32-bit parts, the lowest first. Empty if it cannot be recovered from a stack. */
  parts: FloatPart[];
}

export interface FloatPart {
  /** Its number among the single-precision registers. */
  index: number;
  /** The registers that an unwind table may save it as, and its byte offset in each. */
  savedAs: [register: number, offset: number][];
}

/** Decodes as much of the code as unwinding and diagnosis need, without waiting for a disassembler. */
export interface CodeDecoder {
  instruction(read: ReadHalfword, address: Address, wordSize: number): Instruction | undefined;
  /** Undefined unless the instruction at `address` reads or writes memory. */
  memoryOperand(read: ReadHalfword, address: Address, wordSize: number): MemoryOperand | undefined;
  /** Whether the instruction may write a register that its `effects` do not name. */
  hasUnknownEffects(instruction: Instruction): boolean;
  /** What the first of two instructions loads when they build a 32-bit constant. */
  firstPartOf(constant: number): number;
  /** The sizes of call instructions, in the order in which they are tried. */
  callSizes: number[];
  /** Whether `.ARM.exidx` can describe its frames. */
  hasExceptionIndex: boolean;
  /** Whether a function may pop its return address into an ordinary register and jump through it. */
  popsReturnAddress: boolean;
  /** The register through which functions call a routine that builds their frames. */
  sharedPrologueLink: number | undefined;
  /** The names of routines that read a table after their call, and return to the case it names. */
  switchHelpers: RegExp | undefined;
}

export type FaultCause =
  | 'fetch'
  | 'access'
  | 'imprecise'
  | 'unaligned'
  | 'divide'
  | 'instruction'
  | 'breakpoint'
  | 'stacking'
  | 'exception-return'
  | 'coprocessor'
  /** None of these, such as an error of the cache. The fault's `exception` names it. */
  | 'other'
  /** An interrupt or system call took the snapshot; nothing faulted. */
  | 'interrupt'
  /** A debugger stopped the core, and no register records a fault. */
  | 'halted'
  | 'unknown';

/** `unrecorded` leaves it to be inferred from the code, which may be non-secure. `unknown` does not. */
export type SecurityViolation = 'access' | 'entry' | 'exit' | 'return' | 'unrecorded' | 'unknown';

/** What the status registers say happened. */
export interface ProcessorFault {
  cause: FaultCause;
  /** The exception that was taken, such as `BusFault`. */
  exception: string | null;
  flags: string[];
  address: Address | null;
  evidence: string[];
  access?: 'load' | 'store';
  /** Whether the MPU refused the access, rather than the bus failing it. */
  isDenied?: boolean;
  /** Whether the core could not push its exception frame, or passed a stack limit register. */
  failedStacking?: boolean;
  passedStackLimit?: boolean;
  /** What was wrong with the pointer that the code jumped through, such as `lacks the Thumb bit`. */
  pointerDefect?: string;
  /** Whether the core stopped for good, after a fault that it could not handle. */
  isLockup?: boolean;
  /** For a fault that the separation of secure and non-secure code caused: the rule that was broken. */
  violation?: SecurityViolation;
}

/** Captured registers, and what they mean on any processor. A value that is unknown is undefined. */
export interface InterruptedPlace {
  pc: Address;
  /** A register that only a handler saves, by its DWARF number. */
  savedByHandler: number;
}

export interface CpuState {
  registers: NamedRegisters;
  pc: number | undefined;
  link: number | undefined;
  status: number | undefined;
  /** Undefined where the registers do not say. */
  mode: 'thread' | 'handler' | undefined;
  /** The stack pointer of threads, where handlers have another one. */
  threadSp: Address | undefined;
  /** Where a handler interrupted the code below it, on a processor that puts this on no stack. */
  trap?: InterruptedPlace;
  /** The stack pointer of the stopped code. That of the active thread can settle which one it is. */
  stackPointer(ofActiveThread: Address | undefined): Address | undefined;
  fault: ProcessorFault;
}

export interface FaultDecoder {
  /** The name of the register that holds the address of the stopped code. */
  pcName: string;
  readState(registers: NamedRegisters): CpuState;
  /** A register's bits in words. Undefined if it holds an address or a plain number. */
  explain(name: string, value: number, fault: ProcessorFault): string[] | undefined;
}

/** For a processor that pushes a frame of registers itself when it takes an exception. */
export interface ExceptionModel {
  /** Whether a handler's return address stands for a return from the exception. */
  isReturn(value: number): boolean;
  /** Finds the interrupted code. `handler` has the registers with which the handler began. */
  stepOver(
    returnValue: number,
    memory: WordMemory,
    handler: Registers,
    threadSp: Address | undefined,
  ): ExceptionStep;
  /** That frame alone, which is all that a thread has on its stack while a handler runs. */
  frameLayout: ContextLayout;
  security: SecurityModel;
  printed: PrintedFrameRules;
}

/** For a processor whose secure and non-secure code call and interrupt each other, on stacks of their own. */
export interface SecurityModel {
  /** The symbols of the secure functions that non-secure code may call, and the instruction on the way in. */
  entryNames: RegExp;
  isGateway: (read: ReadHalfword, address: Address) => boolean;
  /** Whether such a function, with this return address, returns to non-secure code. */
  isGatewayReturn(value: number): boolean;
  /** Whether a return address stands for a return to the secure code that called. */
  isSecureCallReturn(value: number): boolean;
  /** What such a call left at `sp` on the secure stack, and the stack pointer from before it. */
  readSecureCall(
    memory: WordMemory,
    sp: Address,
  ): { returnAddress: number; sp: Address } | undefined;
  /** Whether a handler with this return value interrupted code of the other state. */
  changesState(returnValue: number): boolean;
  /** Whether running code can have had this status word. */
  isRunnable(status: number): boolean;
  /** The captured stack pointers that belong to one state. */
  bankedPointers(registers: NamedRegisters): Address[];
}

export type ExceptionStep =
  | { kind: 'no-thread-sp' }
  | { kind: 'not-captured' | 'wrong-mode'; address: Address }
  | {
      kind: 'frame';
      pc: Address;
      status: number;
      registers: Registers;
      isThread: boolean;
      changesStack: boolean;
      isLockup: boolean;
      /** The code's stack pointer if the frame has an optional part that nothing announces. */
      longerSp?: Address;
    };

/** For a processor whose calls keep the caller's registers in places that need no unwind table. */
export interface RegisterWindows {
  /** The frame must have its stack pointer. */
  stepOut(frame: WindowFrame, memory: WordMemory, code: WindowCode): WindowStep;
  /** Whether the frame is of the code that calls interrupt handlers, whose caller made no call. */
  isDispatcher(frame: WindowFrame, code: WindowCode): boolean;
  /** How much higher a compiled caller numbers the registers with its callee's arguments. */
  argumentShift: number;
  /** A register as the frame's function numbers it, which differs until its window has turned. */
  registerOf(frame: WindowFrame, register: number, code: WindowCode): number | undefined;
}

export interface WindowFrame {
  pc: Address;
  isCaller: boolean;
  registers: Registers;
}

export interface WindowCode {
  isCode(address: Address): boolean;
  isUnknownRom(address: Address): boolean;
  functionAt(address: Address): AddressRange | undefined;
  instructionAt(address: Address): Instruction | undefined;
  callBefore(address: Address): Instruction | undefined;
}

export type WindowStep =
  /** `stray` if the pc is not in code and no call led there. */
  | { kind: 'entry' }
  | { kind: 'stray' }
  | { kind: 'not-captured' }
  | { kind: 'corrupt'; value: number }
  /** An `unturned` caller still has the window and the stack pointer, since its callee has not begun. */
  | { kind: 'caller' | 'unturned' | 'interrupted'; pc: Address; registers: Registers };

/** How a kernel lays out the registers of a thread that is switched out. */
export interface ContextLayout {
  id: string;
  title: string;
  family: CpuFamily;
  /** The ways to read the words at `sp`. There are none if too few words were captured. */
  read(memory: WordMemory, sp: Address): SavedContext[];
  /** Every saved register, status included, for a caller that knows the context to be at `sp`. */
  readNamed?(memory: WordMemory, sp: Address): NamedRegisters | undefined;
  /** What each word of a context saves, from the lowest. Empty if no context has that size. */
  words(memory: WordMemory, range: AddressRange): ContextWord[];
  /** Where the context at `sp` keeps a part of a floating-point register, if it does. */
  floatSlot(
    wordAt: (address: Address) => number,
    sp: Address,
    part: FloatPart,
  ): Address | undefined;
}

export interface SavedContext {
  /** `secure` if the thread was in secure code, whose registers are on a stack of its own. */
  frame: { pc: Address; registers: Registers } | 'secure';
  /** Whether the status words hold what a switched-out thread's must. */
  isPlausible: boolean;
}

/** Null for padding. Without `holds`, the word may be any value. */
export type ContextWord = { name: string; holds?: 'pc' | 'link' | 'status' | 'bits' } | null;

/** The modes of the host's disassembler. */
export type InstructionSet = 'thumb' | 'a32' | 'rv32' | 'rv64';

/** An instruction as the host's disassembler prints it. */
export interface InstructionText {
  address: Address;
  mnemonic: string;
  operands: string;
}

/** A run of code that is being listed in order. */
export interface ListedCode {
  read: ReadHalfword;
  wordSize: number;
  globalPointer: Address | undefined;
  /** By register, the first part of an address that takes two instructions to build. */
  firstParts: Map<number | string, number>;
}

/** The address or value that an instruction refers to. */
export type CodeReference =
  /** A `branch` has it as its last operand. A `sum` may be an address, or just a number. */
  | { kind: 'branch' | 'address' | 'access' | 'sum' | 'constant'; value: number }
  /** The instruction loads `size` bytes that lie among the code, at `value`. */
  | { kind: 'literal'; value: Address; size: number };

export interface DisassemblyRules {
  /** `isAlternate` if a mapping symbol marks the code as being of the processor's other set. */
  setOf(wordSize: number, isAlternate: boolean): InstructionSet;
  sizeOf(set: InstructionSet, firstHalfword: number): number;
  /** Joins an instruction's halfwords, which are given in hex in the order of memory. */
  encodingOf(set: InstructionSet, halfwords: string[]): string;
  /** How many bytes an instruction spans with those that it makes conditional; 0 for most. */
  blockBytes(mnemonic: string): number;
  referenceOf(
    set: InstructionSet,
    text: InstructionText,
    code: ListedCode,
  ): CodeReference | undefined;
  /** The constant or jump table among the code that the instruction at `address` reads. */
  dataReadBy(
    set: InstructionSet,
    read: ReadHalfword,
    address: Address,
    sectionEnd: Address,
  ): AddressRange | undefined;
}

/** What GDB expects of a core file. */
export interface CoreFileRules {
  /** The words of a thread's NT_PRSTATUS note. */
  registerSet(pc: Address, status: number | undefined, registers: number[]): number[];
  /** Crashes never hold the registers below this one, so their absence needs no warning. */
  firstGeneral: number;
  /** Under its Linux rules, GDB ends a backtrace in a function up to here that has no unwind table. */
  lowestLinuxPc: Address | undefined;
  /** GDB's XML target description, where the ELF header does not tell it enough. */
  describeTarget(isBareMetal: boolean): string | undefined;
}
