// The crashes of fixtures/firmware/stunts.c, in the order of its inputs.
const STUNTS = [
  ['shapes', 'wild-pointer', 'read_bad'],
  ['nested-handlers', 'wild-pointer', 'poll_device'],
  ['leaf-handler', 'wild-pointer', 'app_irq'],
  ['null-tail-call', 'bad-call', 'notify'],
  ['in-memcpy', 'wild-pointer', 'copy_name'],
  ['in-strlen', 'wild-pointer', 'measure_name'],
  ['in-libgcc', 'wild-pointer', 'divide_long'],
  ['newlib-assert', 'assert', 'open_valve'],
  ['abort', 'assert', 'close_valve'],
  ['first-must', 'assert', 'set_limits'],
  ['second-must', 'assert', 'set_limits'],
  ['smashed-return', 'bad-return', 'parse_line'],
  ['mutual-recursion', 'stack-overflow', 'is_even and is_odd'],
  ['in-ram', 'wild-pointer', 'erase_page'],
  ['before-threads', 'wild-pointer', 'read_early'],
  ['never-ran', 'wild-pointer', 'read_first'],
  ['wild-call', 'bad-call', 'call_wild'],
  ['handler-over-main', 'wild-pointer', 'poll_device'],
  ['first-trap', 'assert', 'set_rates'],
  ['second-trap', 'assert', 'set_gain'],
  ['returning-handler', 'assert', 'set_mode'],
  ['null-call-in-handler', 'bad-call', 'app_irq'],
].map(([name, kind, culprit], index) => ({ name, kind, culprit, input: index + 1 }));

/** A runaway recursion needs a guard to stop it. */
export const stuntsFor = (build) =>
  STUNTS.filter(({ kind }) => kind !== 'stack-overflow' || build.includes('STACK_GUARDS'));
