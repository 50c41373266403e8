/** Prints each skipped test with its reason, which a test gives as `context.skip(reason)`. */
export default class SkipReporter {
  onTestRunEnd(modules) {
    const counts = { passed: 0, failed: 0, skipped: 0, pending: 0 };
    for (const test of modules.flatMap((module) => [...module.children.allTests()])) {
      const { state, note } = test.result();
      counts[state]++;
      if (state === 'skipped' && note) console.log(`skipped: ${test.fullName}: ${note}`);
    }
    console.log(`${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped`);
  }
}
