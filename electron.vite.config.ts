import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'electron-vite';

// CommonJS starts faster than ES modules on Node 20, and a sandboxed preload cannot be anything else.
const commonJs = {
  format: 'cjs',
  dynamicImportInCjs: false,
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name]-[hash].cjs',
} as const;

/** Commander loads child_process, and half of Node with it, for a feature that Snout does not use. */
const withoutChildProcess = {
  name: 'commander-without-child-process',
  transform: (code: string, id: string) =>
    id.includes('/commander/') ? code.replace("require('node:child_process')", 'undefined') : null,
};

export default defineConfig({
  main: {
    plugins: [withoutChildProcess],
    build: {
      target: 'node20',
      minify: true,
      // Bundled, because finding their many files would take longer than a short command runs.
      externalizeDeps: { exclude: ['commander', 'protobufjs', 'zod'] },
      rollupOptions: {
        input: {
          cli: 'main/cli/index.ts',
          program: 'main/cli/program.ts',
          worker: 'main/backend/worker.ts',
          'scan-worker': 'main/logs/scan-worker.ts',
          electron: 'main/electron/index.ts',
        },
        output: commonJs,
      },
    },
  },
  preload: {
    build: { rollupOptions: { input: { index: 'preload/index.ts' }, output: commonJs } },
  },
  renderer: {
    root: 'renderer',
    plugins: [svelte()],
    build: { minify: true, rollupOptions: { input: 'renderer/index.html' } },
  },
});
