import type { Command } from 'commander';
import { collect, examples, lazily } from '../../options.ts';
import type * as Run from './run.ts';

const run = (name: keyof typeof Run): (() => Promise<void>) =>
  lazily(
    () => import('./run.ts'),
    (module) => module[name],
  );

export function declareProtos(program: Command): void {
  const protos = program
    .command('protos')
    .description("list the stored .proto files, which decode a project's fields in stored crashes")
    .option('--json', 'print JSON')
    .addHelpText('after', examples('snout protos', 'snout protos add protos/crash.proto'))
    .action(run('list'));
  protos
    .command('add')
    .description('store .proto files with their imports; one from the same path is replaced')
    .argument('<file...>')
    .option('--proto-path <folder>', 'look here for what they import (repeatable)', collect)
    .addHelpText('after', examples('snout protos add protos/crash.proto --proto-path third_party'))
    .action(run('add'));
  protos
    .command('remove')
    .description('remove a stored .proto file')
    .argument('<source>', 'where it came from, as listed')
    .addHelpText('after', examples('snout protos remove protos/crash.proto'))
    .action(run('remove'));
}
