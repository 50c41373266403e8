import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The path that a launch argument names. A Linux file manager passes `file://` addresses. */
export function pathOfArgument(argument: string): string {
  try {
    return /^file:\//i.test(argument) ? fileURLToPath(argument) : resolve(argument);
  } catch {
    // The address names another machine, and whoever opens it will say that it is not there.
    return resolve(argument);
  }
}
