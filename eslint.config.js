import js from '@eslint/js';
import svelte from 'eslint-plugin-svelte';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const source = ['app', 'main', 'preload', 'renderer'];

/** Node's ways to open a file. Closing a file of the store drops SQLite's locks on it. */
const OPENERS = ['open', 'readFile', 'writeFile', 'appendFile', 'copyFile', 'cp', 'truncate']
  .flatMap((name) => [name, `${name}Sync`])
  .concat('createReadStream', 'createWriteStream', 'openAsBlob', 'promises', 'default');

const FAMILIES = '/^(arm|riscv|xtensa)$/';

export default defineConfig(
  { ignores: ['out', 'dist', '.cache', 'tests/fixtures'] },
  js.configs.recommended,
  ts.configs.recommended,
  svelte.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: source.map((folder) => `${folder}/**/*.ts`),
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, extraFileExtensions: ['.svelte'] } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['**/*.svelte', '**/*.svelte.ts'],
    languageOptions: { parserOptions: { parser: ts.parser } },
  },
  {
    files: ['main/**/*.ts'],
    ignores: [
      'main/base/guarded.ts',
      // These open only Snout's own code, its samples, and /dev/i2c-N.
      'main/hosts/cli/index.ts',
      'main/workspace/project/sample.ts',
      'main/chips/bus/linux-i2c.ts',
    ],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(node:)?(original-)?fs(/promises)?$',
              importNames: OPENERS,
              message: "Import it from main/base/guarded.ts, which refuses the store's files.",
            },
          ],
        },
      ],
    },
  },
  {
    files: source.map((folder) => `${folder}/**/*.{ts,svelte}`),
    // A kernel's port is written for one processor, and so is the code that reads what it saves.
    ignores: [
      'app/firmware/processors/*/**',
      'app/crash/kernels/{threadx/ports,zephyr/registers}.ts',
    ],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: [
            `:matches(BinaryExpression, SwitchCase) > Literal[value=${FAMILIES}]`,
            `MemberExpression[object.name="PROCESSORS"][property.name=${FAMILIES}]`,
            'SwitchStatement:matches([discriminant.name="family"], [discriminant.property.name="family"])',
            'ImportDeclaration[source.value=/processors\\u002f[^.]+\\u002f/]',
          ].join(),
          message:
            'Do not ask which processor this is. Add what differs to the Processor interface.',
        },
      ],
    },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { rules: { eqeqeq: 'error' } },
);
