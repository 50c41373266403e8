import { test } from 'vitest';
import { dumpInputs } from '../../../support/dumps.ts';
import { expectTrueInput } from './dump-support.ts';

test.for(dumpInputs('gdb-core'))('$title gives its true frames', expectTrueInput);
