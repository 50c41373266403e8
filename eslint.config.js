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
const COMPARES_FAMILY = [
  `:matches(BinaryExpression, SwitchCase) > Literal[value=${FAMILIES}]`,
  `MemberExpression[object.name="PROCESSORS"][property.name=${FAMILIES}]`,
  'SwitchStatement:matches([discriminant.name="family"], [discriminant.property.name="family"])',
];
const IMPORTS_PROCESSOR = 'ImportDeclaration[source.value=/processors\\u002f[^.]+\\u002f/]';

const forbidAskingProcessor = (...selectors) => ({
  'no-restricted-syntax': [
    'error',
    {
      selector: selectors.join(),
      message: 'Do not ask which processor this is. Add what differs to the Processor interface.',
    },
  ],
});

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
    ignores: ['app/firmware/processors/*/**'],
    rules: forbidAskingProcessor(...COMPARES_FAMILY, IMPORTS_PROCESSOR),
  },
  {
    // A kernel's port is written for one processor, so its reader may import that one's layouts.
    files: [
      'app/crash/kernels/{threadx/ports,zephyr/registers,freertos/ports,freertos/mpu-context}.ts',
    ],
    rules: forbidAskingProcessor(...COMPARES_FAMILY),
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  { rules: { eqeqeq: 'error' } },
);
