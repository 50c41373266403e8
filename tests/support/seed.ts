import fc from 'fast-check';

export const TEST_SEED = Number(process.env.SNOUT_TEST_SEED ?? 20261220);

fc.configureGlobal({ seed: TEST_SEED });
