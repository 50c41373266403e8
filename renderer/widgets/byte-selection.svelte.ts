export interface ByteSelection {
  /** As hex. It throws if they cannot be had. */
  read(): string;
  /** Where they end on the screen, if they are worth an offer. */
  box: DOMRect | undefined;
}

/** The bytes that are selected in the hex view with the focus. The browser's selection knows nothing of them. */
export const byteSelection = $state<{ current?: ByteSelection }>({});
