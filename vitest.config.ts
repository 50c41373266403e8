import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { LongestFirst } from './tests/support/longest-first.ts';

// Reading these doubles the time that Node takes to start, so only a test that downloads gets them.
const extraCertificates = process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  test: {
    projects: [
      // The core touches nothing outside itself, so its tests need not load it anew for each file.
      { extends: true, test: { name: 'app', include: ['tests/app/**/*.test.ts'], isolate: false } },
      {
        extends: true,
        test: { name: 'rest', include: ['tests/**/*.test.ts'], exclude: ['tests/app/**'] },
      },
    ],
    // Many tests wait for a browser or an emulator, so every core gets a worker and one more.
    maxWorkers: availableParallelism() + 1,
    sequence: { sequencer: LongestFirst },
    provide: { extraCertificates },
    setupFiles: ['tests/support/seed.ts'],
    reporters: ['default', './tests/support/skip-reporter.ts'],
    // Generous, because these only stop a hang: speed is measured by `npm run bench`.
    testTimeout: 120_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 20_000 } },
  },
});
