/** What a room's long-lived objects need from the program that runs them. */
export interface Host<Events> {
  /** The store's folder. */
  home: string;
  emit: <Name extends keyof Events>(event: Name, data: Events[Name]) => void;
  /** Runs when the workbench closes. */
  onClose: (cleanUp: () => void | Promise<void>) => void;
}
