import { existsSync } from 'node:fs';
import { SnoutError } from '../../../../../app/base/error.ts';
import { findElectron } from '../../../../base/electron-binary.ts';
import { pathOfArgument } from '../../../../base/path-argument.ts';
import { findHome } from '../../../../base/places.ts';
import { launchElectron } from '../../launch-electron.ts';
import { tell } from '../../output.ts';
import { hasDisplay, serve } from './run.ts';

const IN_A_BROWSER = 'workbench opens in a browser, through `snout serve`.';

export async function open(given: string[], options: { home?: string }): Promise<void> {
  const missing = given.find((file) => !existsSync(pathOfArgument(file)));
  if (missing !== undefined) {
    throw new SnoutError(
      'NOT_FOUND',
      `"${missing}" is neither a file nor a command. \`snout --help\` lists the commands.`,
    );
  }
  const files = given.map(pathOfArgument);
  const home = findHome(options.home);
  const binary = findElectron();
  if (binary === undefined) tell(`Electron's binary is not installed, so the ${IN_A_BROWSER}`);
  else if (!hasDisplay()) tell(`There is no display for Electron, so the ${IN_A_BROWSER}`);
  else {
    const failure = await launchElectron(binary, files, home);
    if (failure === undefined) return;
    for (const line of failure.split('\n')) tell(line);
    tell(`The ${IN_A_BROWSER}`);
  }
  await serve(files, { home, port: 0, open: true });
}
