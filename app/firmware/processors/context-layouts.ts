// How kernels lay out the registers of a thread that is switched out, from low addresses to high.
import { SnoutError } from '../../base/error.ts';
import type { CpuFamily } from './architecture.ts';

export type Part =
  /** A word that unwinding has no use for. */
  | 'word'
  | 'r4-r11'
  | 'exc-return'
  /** s16-s31, present if EXC_RETURN says that the frame has floating-point state. */
  | 's16-s31'
  /** Nothing more is saved here if EXC_RETURN says that the thread was in secure code. */
  | 'unless-secure'
  | 'pc'
  | 'ra'
  | 'x5-x15'
  | 'x16-x31'
  | 'mstatus';

export interface ContextLayout {
  id: string;
  title: string;
  family: CpuFamily;
  /** On Arm, the core's exception frame follows these. */
  parts: Part[];
}

const arm = (id: string, title: string, ...parts: Part[]): ContextLayout => ({
  id,
  title,
  family: 'arm',
  parts,
});

const PAC_KEYS: Part[] = ['word', 'word', 'word', 'word'];
const CM33: Part[] = ['word', 'exc-return', 'r4-r11', 's16-s31'];
const CM33_TRUSTZONE: Part[] = ['word', 'word', 'exc-return', 'unless-secure', 'r4-r11', 's16-s31'];

function riscv(version: string, versions: string, ...parts: Part[]): ContextLayout[] {
  const embedded = parts.filter((part) => part !== 'x16-x31');
  return [
    {
      id: `freertos-riscv-${version}`,
      title: `FreeRTOS RISC-V ${versions}`,
      family: 'riscv',
      parts,
    },
    {
      id: `freertos-rv32e-${version}`,
      title: `FreeRTOS RV32E ${versions}`,
      family: 'riscv',
      parts: embedded,
    },
  ];
}

/** Also what any thread has while a handler has interrupted it. */
export const CORE_FRAME_ONLY = arm('zephyr', 'Zephyr Cortex-M');

/** Where two fit the bytes equally well, the earlier one is named. */
export const CONTEXT_LAYOUTS: ContextLayout[] = [
  arm('freertos-cm3', 'FreeRTOS Cortex-M3, or M0 up to 11.0', 'r4-r11'),
  arm('freertos-cm0', 'FreeRTOS Cortex-M0 from 11.1', 'exc-return', 'r4-r11'),
  arm('freertos-cm4f', 'FreeRTOS Cortex-M4F or M7', 'r4-r11', 'exc-return', 's16-s31'),
  arm('freertos-cm33', 'FreeRTOS Cortex-M33', ...CM33),
  arm('freertos-cm33-tz', 'FreeRTOS Cortex-M33 with TrustZone', ...CM33_TRUSTZONE),
  arm('freertos-cm33-pac', 'FreeRTOS Cortex-M33 with PAC', ...PAC_KEYS, ...CM33),
  arm(
    'freertos-cm33-tz-pac',
    'FreeRTOS Cortex-M33 with TrustZone and PAC',
    ...PAC_KEYS,
    ...CM33_TRUSTZONE,
  ),
  arm('threadx', 'ThreadX Cortex-M', 'exc-return', 's16-s31', 'r4-r11'),
  arm('embos', 'embOS Cortex-M', 'word', 'r4-r11', 'exc-return', 's16-s31'),
  arm('embos-no-fp', 'embOS Cortex-M, s16-s31 kept elsewhere', 'word', 'r4-r11', 'exc-return'),
  CORE_FRAME_ONLY,
  ...riscv('10.5', '10.5 to 11.2', 'pc', 'ra', 'x5-x15', 'x16-x31', 'word', 'mstatus'),
  ...riscv('10.4', '10.4', 'pc', 'ra', 'x5-x15', 'x16-x31', 'mstatus'),
  ...riscv('11.3', '11.3', 'pc', 'mstatus', 'ra', 'x5-x15', 'x16-x31', 'word'),
];

/** Fails, listing the choices, unless `id` names a layout of this family, or of any if that is null. */
export function requireContextLayout(id: string, family: CpuFamily | null): void {
  const ids = CONTEXT_LAYOUTS.filter((layout) => layout.family === (family ?? layout.family)).map(
    (layout) => layout.id,
  );
  if (ids.includes(id)) return;
  throw new SnoutError(
    'INVALID_ARGUMENT',
    `"${id}" is not a layout of saved contexts${family ? ' for this processor' : ''}. Choose from: ${ids.join(', ')}.`,
  );
}
