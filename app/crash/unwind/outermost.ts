// Decides whether a frame without a usable return address is the first of its stack.
//
// A backtrace is called complete only on evidence. The best is "slack", the bytes that are left between
// a frame and the start of its stack: with none, no caller can lie above. Many crashes give no stack
// bounds, and a zero or a function's address is also what an overwritten stack holds. Then the code must
// agree: the function is where an image or a kernel's thread begins, or else nothing calls it.
import type { Address } from '../../base/address.ts';
import type { Program } from '../../firmware/call-frames/program.ts';

/** Kernels align a new stack and may keep a few words above the entry function's frame. */
export const ENTRY_SLACK_BYTES = 64;
export const SMALLEST_FRAME_BYTES = 8;

/** The functions in which Zephyr, ThreadX, ESP-IDF, NuttX and ChibiOS begin every thread. */
const THREAD_ENTRIES =
  /^(z_thread_entry|_tx_thread_shell_entry|vPortTaskWrapper|nxtask_start|pthread_start|__?port_thread_start)$/;
/** Such as `prvTaskExitError`, `osThreadExit` and `OS_TaskReturn`. */
const EXIT_STUBS = /exit|return|terminat|delete/i;

/** A frame at the end of a walk. `slack` is undefined if the start of its stack is unknown. */
export class LastFrame {
  constructor(
    private readonly program: Program,
    private readonly address: Address,
    readonly slack: number | undefined,
  ) {}

  get mayBeAtStart(): boolean {
    return this.slack === undefined || Math.abs(this.slack) <= ENTRY_SLACK_BYTES;
  }

  get leavesNoRoom(): boolean {
    return this.slack !== undefined && this.mayBeAtStart && this.slack < SMALLEST_FRAME_BYTES;
  }

  get beginsImage(): boolean {
    return this.program.isInEntry(this.address);
  }

  get beginsThread(): boolean {
    return this.program.isNamed(this.address, THREAD_ENTRIES);
  }

  /** Whether it is the first, whatever it has for a return address. */
  get isSurelyFirst(): boolean {
    return this.leavesNoRoom || this.beginsImage || this.beginsThread;
  }

  /**
   * For a return address that is blank, or that the unwind table leaves undefined. A callback is not
   * called directly either, so without bounds the function must also never return.
   */
  get isFirstIfBlank(): boolean {
    return this.slack === undefined ? this.isEndlessRoot : this.mayBeAtStart && !this.isCalled;
  }

  /** For a return address that could be anything. */
  get isFirstIfGarbage(): boolean {
    return this.slack !== undefined && this.mayBeAtStart && this.isEndlessRoot;
  }

  /** For a return address that is the first instruction of `stub`, as a kernel gives a new thread. */
  isFirstWithStub(stub: Address): boolean {
    const { program } = this;
    // On RISC-V, FreeRTOS enters its first task by returning to it.
    if (this.leavesNoRoom || stub === program.functionAt(this.address)?.start) return true;
    const [isExit, isEndless] = [
      program.isNamed(stub, EXIT_STUBS),
      program.neverReturns(this.address),
    ];
    // A kernel that rounds the start of a stack down leaves that much slack.
    if (isExit && (isEndless || this.slack === SMALLEST_FRAME_BYTES)) return true;
    return (isExit || isEndless || program.neverReturns(stub)) && !this.isCalled;
  }

  get isCalled(): boolean {
    return this.program.isCalled(this.address);
  }

  private get isEndlessRoot(): boolean {
    return this.program.neverReturns(this.address) && !this.isCalled;
  }
}
