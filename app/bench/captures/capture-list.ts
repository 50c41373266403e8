export interface CaptureRow {
  id: number;
  /** Its devices, or the file that it was imported from. */
  name: string;
  startedAt: string;
  size: number;
  isRecording: boolean;
  isImported: boolean;
}

export interface CaptureList {
  captures: CaptureRow[];
  keepMegabytes: number;
}
