// Apart from the channels, so that the page starts without their schemas.

/** The palette's commands that the desktop's menus run. */
export const MENU_COMMANDS = {
  openFiles: 'Open files…',
  openProject: 'Open a project…',
  simulator: 'Connect the simulated board',
  samples: 'Add the sample crashes',
  removeSamples: 'Remove the samples',
  /** Not in the palette: the page chooses between a text box's undo and the store's. */
  undo: 'Undo',
  backUp: 'Back up the store…',
  palette: 'Show all commands',
} as const;
