import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/**/*.test.ts'],
    // Many tests wait for a browser or an emulator, so every core gets a worker and one more.
    maxWorkers: availableParallelism() + 1,
    setupFiles: ['tests/support/seed.ts'],
    reporters: ['default', './tests/support/skip-reporter.ts'],
    // Generous, because these only stop a hang: speed is measured by `npm run bench`.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 20_000 } },
  },
});
