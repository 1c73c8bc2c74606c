import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { importOrder } from './scripts/import-order.js';

export default defineConfig(
  { ignores: ['dist/', 'coverage/', 'demo-output/', '.tools/', '.cuepack/'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      eqeqeq: 'error',
      'max-lines': ['error', { max: 400, skipBlankLines: true, skipComments: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts', 'workers/**/*.ts'],
    plugins: { cuepack: { rules: { 'import-order': importOrder } } },
    rules: {
      'cuepack/import-order': 'error',
      'no-console': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: "ImportDeclaration[source.value='zod'][importKind='value'] > ImportSpecifier[imported.name='z']",
          message: 'Write `import * as z`: this form puts all of zod, with its translations, into the bundle.',
        },
        {
          selector: "MemberExpression[object.name='z'][property.name='core']",
          message: "Import from 'zod/v4/core' by name: this puts zod's translations into the bundle.",
        },
      ],
    },
  },
  {
    // Its types exist only beside the installed package.
    files: ['scripts/installed/*.mts'],
    extends: [tseslint.configs.strict],
  },
  {
    // A missing value fails the test, which is what an assertion would do.
    files: ['test/**/*.ts'],
    rules: { '@typescript-eslint/no-non-null-assertion': 'off' },
  },
);
