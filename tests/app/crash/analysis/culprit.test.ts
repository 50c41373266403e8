import { expect, test } from 'vitest';
import {
  findAssertHandler,
  findAssertSite,
  findOwnCode,
  findRecursion,
} from '../../../../app/crash/analysis/culprit.ts';

/** Innermost first. A function that never returns ends in `!`. */
const framesOf = (text) =>
  text.split(' ').map((word) => ({
    function: word.replace('!', ''),
    noReturn: word.endsWith('!'),
    file: '/src/a.c',
    line: 1,
    column: null,
    inlined: false,
    declLine: null,
  }));

test.for([
  '_exit! abort! __assert_func! site main',
  'pw_assert_basic_HandleFailure! site main',
  'take_snapshot pw_assert_tokenized_HandleCheckFailure! site main',
  'vAssertCalled site main',
  'assert_post_action site main',
  'app_error_fault_handler app_error_handler site main',
  'rust_begin_unwind! core::panicking::panic_fmt! core::result::unwrap_failed! site main',
  'abort! give_up! site main',
  'give_up! site main',
  '__assert_func! my_assert site main',
  'check_failed! site! task!',
  'check_failed! site check_sensor_error verify_handler main',
])('the assert of %s', (text) => {
  const frames = framesOf(text);
  expect(frames[findAssertSite(frames, null, 0)].function).toBe('site');
});

test.for(['halt_motor', 'trap_dispatch', 'check_crc_error'])('%s can hold an assert', (name) => {
  expect(findAssertSite(framesOf(`check_failed! ${name} main`), null, 0)).toBe(1);
});

test('frames that end within the handler name no assert', () => {
  expect(findAssertSite(framesOf('panic_trap! check_failed!'), null, 1)).toBeNull();
  expect(findAssertSite(framesOf('panic_trap!'), null, 0)).toBeNull();
});

test.for([
  'check_error',
  'verify_handler',
  'on_panic_button',
  'uart_error_handler',
  'assert_chip_select',
  'cs_assert',
  'abort_transfer',
])('%s is not taken for an assert handler', (name) =>
  expect(findAssertHandler(framesOf(`${name} main`))).toBe(-1),
);

test.for([
  ['memcpy copy main', 1],
  ['strlen _vfprintf_r printf show main', 3],
  ['stream_write main', 0],
  ['memset', 0],
])("the project's own code in %s", ([text, index]) => {
  expect(findOwnCode(framesOf(text))).toBe(index);
});

test.for([
  ['leaf walk walk walk main', ['walk']],
  ['odd even odd even odd main', ['even', 'odd']],
  ['lock log lock walk walk walk walk walk main', ['walk']],
  ['leaf walk main', []],
])('the recursion in %s', ([text, names]) => {
  expect(findRecursion(framesOf(text), 2)).toEqual(names);
});
