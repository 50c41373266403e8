import { availableParallelism } from 'node:os';
import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'vitest/config';
import { LongestFirst } from './tests/support/longest-first.ts';

// Reading these doubles the time that Node takes to start, so only a test that downloads gets them.
const extraCertificates = process.env.NODE_EXTRA_CA_CERTS;
delete process.env.NODE_EXTRA_CA_CERTS;

/** These leave no module or variable of their worker changed, so it need not load all anew for each file. */
const SHARING_MODULES = ['tests/{app,docs,e2e,firmware,native,main/hosts/cli}/**/*.test.ts'];

/** In these the window's requests come late, as through an SSH tunnel. */
const LAGGED = 'tests/e2e/{crashes,registers,memory,variables,tokens-and-bytes,drops}.test.ts';
const RUNES = 'tests/**/*.svelte.test.ts';

export default defineConfig({
  test: {
    projects: [
      {
        extends: true,
        test: { name: 'shared', include: SHARING_MODULES, exclude: [LAGGED], isolate: false },
      },
      {
        extends: true,
        test: {
          name: 'lagged',
          include: [LAGGED],
          isolate: false,
          env: { SNOUT_TEST_LAG: process.env.SNOUT_TEST_LAG ?? '120' },
        },
      },
      {
        extends: true,
        test: {
          name: 'alone',
          include: ['tests/**/*.test.ts'],
          exclude: [...SHARING_MODULES, RUNES],
        },
      },
      {
        extends: true,
        plugins: [svelte({ configFile: false })],
        resolve: { conditions: ['browser'] },
        test: {
          name: 'runes',
          include: [RUNES],
          environment: './tests/support/client-environment.ts',
        },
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
