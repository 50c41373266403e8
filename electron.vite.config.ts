import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'electron-vite';

// CommonJS starts faster than ES modules on Node 20, and a sandboxed preload cannot be anything else.
const commonJs = {
  format: 'cjs',
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name]-[hash].cjs',
} as const;

export default defineConfig({
  main: {
    build: {
      target: 'node20',
      // Bundled, because finding their many files would take longer than a short command runs.
      externalizeDeps: { exclude: ['commander', 'protobufjs', 'zod'] },
      rollupOptions: {
        input: {
          cli: 'main/cli/index.ts',
          worker: 'main/backend/worker.ts',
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
