import { getContext, setContext } from 'svelte';

const KEY = Symbol('address links');
const ADDRESS = /^0x([\da-f]{8}|[\da-f]{16})$/;

export interface AddressLinks {
  open(address: number): void;
  /** Values that look like addresses and are not. */
  excludes(value: string): boolean;
}

/** Makes a link of each address that a `Copyable` beneath the calling component shows. */
export function provideAddressLinks(links: AddressLinks): void {
  setContext(KEY, links);
}

/** Call it while a component starts. The result gives what opens a value, if that is a link. */
export function useAddressLinks(): (value: string) => (() => void) | undefined {
  const links = getContext<AddressLinks | undefined>(KEY);
  return (value) =>
    links && ADDRESS.test(value) && Number.isSafeInteger(Number(value)) && !links.excludes(value)
      ? () => links.open(Number(value))
      : undefined;
}
