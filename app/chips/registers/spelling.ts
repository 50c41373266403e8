// Names and addresses as people copy them from code and manuals. `RCC.CFGR`, `RCC->CFGR` and
// `RCC_CFGR` all fold to `rcc_cfgr`, and folded names are what is compared.
import type { Peripheral, Register } from './model.ts';

/**
 * The prefixes and suffixes that vendors' headers add to a name: `NRF_P0`, `sio_hw->`,
 * `RCC_CFGR_SW_Msk`.
 */
const DECORATION = /^nrf_|_hw(?=_)|_(?:msk|mask|pos|shift)$/g;

export function foldName(name: string): string {
  return name
    .toLowerCase()
    .replace(/\s*(?:->|::|[./])\s*/g, '_')
    .replace(/[[\]&();]/g, '');
}

/** What a typed name may mean, folded, the most literal first. */
export function meaningsOf(typed: string): string[] {
  const folded = foldName(typed.trim());
  return [...new Set([folded, folded.replace(DECORATION, '')])];
}

/** Its path, and that path without the repeat where a vendor wrote `ADC.ADC_CR`. */
export function ownSpellings(peripheral: Peripheral, register: Register): string[] {
  const [prefix, name] = [`${foldName(peripheral.name)}_`, foldName(register.name)];
  return name.startsWith(prefix) ? [prefix + name, name] : [prefix + name];
}

/** A manual names a register once for all peripherals of a kind: `USART_CR1`, `GPIOx_MODER`. */
export function groupSpellings(peripheral: Peripheral, register: Register): string[] {
  const group = foldName(peripheral.group ?? peripheral.name.replace(/\d+$/, ''));
  const name = foldName(register.name);
  return [`${group}_${name}`, `${group}x_${name}`];
}

/** Each way to cut a folded name into a register and a field. */
export function splitsOf(folded: string): [register: string, field: string][] {
  return [...folded.matchAll(/_/g)].map(({ index }) => [
    folded.slice(0, index),
    folded.slice(index + 1),
  ]);
}

/**
 * The digits of `0x4002_1008`, `0x4002 1008`, `0x40021008UL`, `40021008h` or `40021008`.
 * `isSure` means that the text is unlikely to be meant as a decimal number or a name.
 */
export function hexDigitsOf(typed: string): { digits: string; isSure: boolean } | undefined {
  const text = typed
    .trim()
    .toLowerCase()
    .replace(/(?<=[\da-f])(?:[_']|\s(?=[\da-f]{4}\b))(?=[\da-f])/g, '');
  const [, marked, suffixed, bare] =
    /^(?:0x([\da-f]+)[ul]*|(\d[\da-f]*)h|([\da-f]+))$/.exec(text) ?? [];
  const digits = marked ?? suffixed ?? bare;
  if (digits === undefined) return undefined;
  return { digits, isSure: !bare || bare.length >= 8 || /^\d.*[a-f]/.test(bare) };
}
