import { test } from 'vitest';
import { dumpInputs } from '../../../support/dumps.ts';
import { expectTrueInput } from './dump-support.ts';

test.for(dumpInputs('crashcatcher', 'crashcatcher-hex'))(
  '$title gives its true frames',
  expectTrueInput,
);
