import { Command } from 'commander';
import { expect, test } from 'vitest';
import { COMMANDS } from '../../../../main/hosts/cli/commands/index.ts';
import { snout } from '../../../support/run.ts';

const withChildren = (command) => [command, ...command.commands.flatMap(withChildren)];

test('every command has help with an example', () => {
  let help = '';
  const program = new Command('snout').configureOutput({ writeOut: (text) => (help += text) });
  for (const declare of COMMANDS) declare(program);
  const lacking = withChildren(program).filter((command) => {
    help = '';
    command.outputHelp();
    return !/\nExamples?:\n.*snout /.test(help);
  });
  expect(lacking.map((command) => command.name())).toEqual([]);
});

test('a mistyped command is wrong usage', () => {
  expect(snout(['crsh', 'x'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('"crsh" is neither a file nor a command'),
  });
});
