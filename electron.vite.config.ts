import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'electron-vite';
import type { Plugin } from 'vite';

// CommonJS starts faster than ES modules on Node 20, and a sandboxed preload cannot be anything else.
const commonJs = {
  format: 'cjs',
  dynamicImportInCjs: false,
  entryFileNames: '[name].cjs',
  chunkFileNames: '[name]-[hash].cjs',
} as const;

/** Each file costs a short command time, so what is always used together becomes one. */
const loadedTogether = [
  {
    name: 'base',
    test: /app[\\/]base[\\/](?!codecs|yaml|file-kinds|schema|mpsc)|main[\\/](base[\\/](read|walk|same-file|precious)|hosts[\\/]cli[\\/]output)\./,
  },
  { name: 'tokens', test: /tokens[\\/](database|detokenizer|log-fields|elf-entries)\./ },
  {
    name: 'analysis',
    test: /app[\\/](crash[\\/](analysis[\\/](?!add-variables)|wrappings[\\/])|firmware[\\/](symbols[\\/]|[\w-]+\.ts))|main[\\/]firmware[\\/]tools[\\/]|[\\/](loose-files|crash-input|opened-crash|full-report|print-report|crash[\\/]flags)\./,
  },
];

/** Commander loads child_process, and half of Node with it, for a feature that Snout does not use. */
const withoutChildProcess = {
  name: 'commander-without-child-process',
  transform: (code: string, id: string) =>
    id.includes('/commander/') ? code.replace("require('node:child_process')", 'undefined') : null,
};

/** Importing node:module brings in Node's ES module loader, which only the seldom-used tools need. */
const lateCreateRequire = {
  name: 'late-create-require',
  transform: (code: string, id: string) =>
    id.includes('/main/firmware/tools/')
      ? code.replace(
          /import \{ createRequire \} from .node:module.;/,
          "const createRequire = (from) => require('node:module').createRequire(from);",
        )
      : null,
};

/** V8 reads ASCII source much faster than any other. */
const asciiOnly: Plugin = {
  name: 'ascii-only',
  generateBundle(_, bundle) {
    const escape = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    for (const file of Object.values(bundle)) {
      if (file.type === 'chunk') file.code = file.code.replace(/[\u0080-\uffff]/g, escape);
    }
  },
};

/** The licences of the libraries that a bundle holds, written beside it. */
const license = { fileName: 'LICENSES.md' };

export default defineConfig({
  main: {
    plugins: [withoutChildProcess, lateCreateRequire, asciiOnly],
    build: {
      target: 'node20',
      minify: true,
      license,
      // Bundled, because finding their many files would take longer than a short command runs.
      externalizeDeps: { exclude: ['commander', 'protobufjs', 'zod'] },
      rollupOptions: {
        input: {
          cli: 'main/hosts/cli/index.ts',
          program: 'main/hosts/cli/program.ts',
          worker: 'main/hosts/backend/worker.ts',
          'scan-worker': 'main/bench/logs/scan-worker.ts',
          'spi-responder': 'main/chips/bus/responder-process.ts',
          electron: 'main/hosts/electron/index.ts',
        },
        output: { ...commonJs, codeSplitting: { groups: loadedTogether } },
      },
    },
  },
  preload: {
    build: { rollupOptions: { input: { index: 'preload/index.ts' }, output: commonJs } },
  },
  renderer: {
    root: 'renderer',
    plugins: [svelte()],
    build: {
      minify: true,
      license,
      rollupOptions: {
        input: 'renderer/index.html',
        // Each file is a request before the first view, so the shell is one, and so are the icons.
        output: {
          codeSplitting: {
            groups: [
              { name: 'shell', tags: ['$initial'] },
              { name: 'icons', test: /@lucide/ },
            ],
          },
        },
      },
    },
  },
});
