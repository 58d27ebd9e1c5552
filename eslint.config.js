import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noCircles } from './scripts/no-circles.js';

const core = ['api', 'engine', 'formats', 'kinds', 'octopus', 'references', 'templates', 'text', 'versions'];
/** With the rules that both hosts obey. */
const shared = [...core, 'generators', 'placement'];

/** What each folder of src may import. */
const layers = {
  text: [],
  api: ['text'],
  kube: [],
  octopus: ['text'],
  references: ['api', 'octopus', 'text'],
  versions: ['octopus'],
  engine: ['api', 'octopus', 'references', 'text', 'versions'],
  formats: ['api', 'text'],
  templates: ['api', 'formats', 'text'],
  kinds: core,
  analysis: core,
  generators: core,
  placement: core,
  manifests: [...shared, 'analysis'],
  workflows: [...shared, 'analysis', 'manifests'],
  controller: [...shared, 'analysis', 'kube'],
  sdk: [...core, 'analysis', 'manifests', 'workflows'],
  cli: [...core, 'analysis', 'controller', 'kube', 'manifests', 'workflows'],
};
const folders = Object.keys(layers);

const forbid = (regex, message) => ({
  'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
  // That rule does not see import(). A selector's regular expression cannot hold a plain slash.
  'no-restricted-syntax': [
    'error',
    {
      selector: `:matches(ImportExpression, TSImportType) Literal[value=/${regex.replaceAll('/', '\\u002F')}/]`,
      message,
    },
  ],
});

const layerRules = Object.entries(layers).map(([layer, allowed]) => {
  const others = folders.filter((folder) => folder !== layer && !allowed.includes(folder));
  return {
    files: [`src/${layer}/**/*.ts`],
    rules: forbid(`^(\\.\\./)+(${others.join('|')})/`, `src/${layer} may import: ${allowed.join(', ') || 'nothing'}.`),
  };
});

export default defineConfig(
  { ignores: ['dist', '.sandbox', 'coverage'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-circles': noCircles } } },
    rules: {
      'local/no-circles': 'error',
      complexity: ['error', { max: 20, variant: 'modified' }],
      'max-depth': ['error', 4],
      'max-lines': ['error', 400],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  ...layerRules,
  { files: ['test/simulator/**'], rules: forbid('(^|/)src/', 'The simulator is an independent witness.') },
);
