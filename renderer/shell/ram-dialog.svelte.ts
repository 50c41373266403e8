/** The file that the user is asked about, in order to open it as RAM. */
export const ramDialog = $state<{ path: string | null }>({ path: null });
