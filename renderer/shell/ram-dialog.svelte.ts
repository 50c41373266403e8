/** The file that the user is asked about, in order to open it as RAM, and a text file that came with it. */
export const ramDialog = $state<{ path: string | null; registersPath?: string }>({ path: null });
