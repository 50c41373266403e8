// Armv8-M's Security Extension (TrustZone). Secure and non-secure code each have their own main and
// process stack, so a backtrace changes stacks wherever the code changed state.
import type { SecurityModel } from '../processor.ts';
import { changesSecurityState, isThumbState, PSR_EXCEPTION } from './exception-frame.ts';
import { SECURE_GATEWAY } from './instructions.ts';

const FNC_RETURN = 0xfeffffff;
/** Of the status word, a call to non-secure code saves only the exception number and SFPA. */
const SAVED_STATUS_BITS = PSR_EXCEPTION | (1 << 20);

const BANKED = ['msp_ns', 'psp_ns', 'msp_s', 'psp_s'];

export const TRUSTZONE: SecurityModel = {
  entryNames: /^__acle_se_/,
  isGateway: (read, address) =>
    read(address) === SECURE_GATEWAY && read(address + 2) === SECURE_GATEWAY,
  // The gateway clears the low bit of lr, which is how the return knows to leave secure state.
  isGatewayReturn: (value) => (value & 1) === 0,
  isSecureCallReturn: (value) => value >>> 1 === FNC_RETURN >>> 1,
  readSecureCall(memory, sp) {
    const [returnAddress = 0, status = ~0] = [memory.word(sp), memory.word(sp + 4)];
    const fits = (returnAddress & 1) === 1 && (status & ~SAVED_STATUS_BITS) === 0;
    return fits ? { returnAddress, sp: sp + 8 } : undefined;
  },
  changesState: changesSecurityState,
  isRunnable: isThumbState,
  bankedPointers: (registers) => BANKED.flatMap((name) => registers[name] || []),
};
