import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';
import imports from './scripts/lint/imports.js';

/** The folders of src/, top first. A folder imports only from itself and from the rows below its own. */
const FOLDERS = [
  ['index.ts', 'cli'],
  ['server', 'pack'],
  ['engine'],
  ['static-map'],
  ['render'],
  ['text'],
  ['fonts', 'tiles'],
  ['style'],
  ['config'],
  ['io'],
  ['expression'],
  ['common', 'kernel'],
];

const http = { regex: '^(node:https?|fastify|@fastify/.*|undici)$', message: 'Drawing never sees HTTP.' };
const io = { regex: '^(node:.*|sharp|undici|libsql)$|/loader\\.js$', message: 'Expressions do no I/O.' };

const spec = {
  regex: '^@maplibre/maplibre-gl-style-spec$',
  allowTypeImports: true,
  message: 'Import its values from common/spec-package.js.',
};

const zlib = {
  group: ['node:zlib'],
  importNamePattern: 'Sync$',
  message: 'Take it from common/zlib.ts, or stopping a worker can abort the process.',
};

/** @type {(files: string, ...more: object[]) => import('eslint').Linter.Config} */
function forbid(files, ...more) {
  return { files: [files], rules: { 'no-restricted-imports': ['error', { patterns: [spec, zlib, ...more] }] } };
}

export default [
  { ignores: ['dist', 'out'] },
  js.configs.recommended,
  ...ts.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: ['error', 'smart'] } },
  { files: ['web/**', 'test/browser/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
    },
  },
  { files: ['**/*.ts'], plugins: { imports }, rules: { 'imports/no-circle': 'error' } },
  { files: ['src/**'], rules: { 'imports/downward': ['error', ...FOLDERS] } },
  forbid('src/**'),
  forbid('src/{static-map,render,text}/**', http),
  forbid('src/expression/**', io),
];
