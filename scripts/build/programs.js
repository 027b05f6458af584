// Bundles the server and the workers' program into dist/bundle. Each thread would otherwise load hundreds of files,
// and keep all their text. What is imported lazily stays in files of its own, and names are kept for stack traces.
import fs from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import { writeNotices } from './bundle.js';

/** A program's `core` is a module that it always loads, and that imports most of the rest. */
const PROGRAMS = [
  { name: 'server', entry: 'src/server/app.ts', core: 'src/server/app.ts' },
  { name: 'worker', entry: 'src/engine/pool/worker.ts', core: 'src/engine/thread-state.ts' },
];
const STYLE_SPEC = '@maplibre/maplibre-gl-style-spec';
/** Libraries of which only a part is used. The others are loaded from their packages. */
const BUNDLED_PACKAGES = [STYLE_SPEC, 'zod'];

/** @type {(file: string) => string} Code for the URL that a source file has in dist/src. */
const unbundledUrl = (file) => `new URL(${JSON.stringify(`../${file.replace(/ts$/, 'js')}`)}, import.meta.url).href`;

/** @type {() => string} A class must exist once in a thread, so an errand's URL has to lead back into the bundle. */
function errandLoader() {
  const entries = fs
    .readdirSync('src', { recursive: true, encoding: 'utf8' })
    .map((name) => `src/${name.replaceAll(path.sep, '/')}`)
    .filter((file) => file.endsWith('.ts') && /^export const errand\b/m.test(fs.readFileSync(file, 'utf8')))
    .sort()
    .map((file) => `[${unbundledUrl(file)}]: () => import('../../${file}')`);
  return `const errands = { ${entries.join()} }; export const loadErrand = (url) => errands[url]();`;
}

/** @type {Record<string, () => string>} What the bundle has in place of some source files. */
const SUBSTITUTES = {
  'src/engine/load-errand.ts': errandLoader,
  'src/common/spec-package.ts': () => `export * from '${STYLE_SPEC}';`,
};

/** @type {import('esbuild').Plugin} */
const sources = {
  name: 'sources',
  setup(build) {
    build.onResolve({ filter: /^[^.]/ }, ({ path: name, importer }) => {
      const isBundled = !isBuiltin(name) && (BUNDLED_PACKAGES.includes(name) || !importer.endsWith('.ts'));
      return isBundled ? undefined : { path: name, external: true, sideEffects: false };
    });
    build.onLoad({ filter: /\.ts$/ }, ({ path: absolute }) => {
      const file = path.relative('.', absolute).replaceAll(path.sep, '/');
      // Paths that start from a module must lead to the same files as they do without the bundle.
      const own = () => fs.readFileSync(file, 'utf8').replaceAll('import.meta.url', unbundledUrl(file));
      return { contents: (SUBSTITUTES[file] ?? own)(), loader: 'ts' };
    });
  },
};

/**
 * esbuild makes a file of each set of modules that the same lazy imports lead to, which would cut the core into a
 * hundred files. It stays whole if every lazy import leads to all of it.
 * @type {(core: string) => import('esbuild').Plugin}
 */
const wholeCore = (core) => ({
  name: 'whole-core',
  setup(build) {
    build.onResolve({ filter: /^\./ }, ({ path: name, kind, resolveDir }) => {
      if (kind !== 'dynamic-import') return undefined;
      return { namespace: 'lazy', path: path.relative('.', path.join(resolveDir, name)).replaceAll(path.sep, '/') };
    });
    build.onLoad({ filter: /./, namespace: 'lazy' }, ({ path: file }) => ({
      contents: `import './${core}'; export * from './${file}';`,
      resolveDir: '.',
    }));
  },
});

/**
 * One wide character would double a file's size in memory. esbuild escapes all but those in regular expressions and in
 * `String.raw`, which the source uses only to make those.
 * @type {(code: string) => string}
 */
const toAscii = (code) => code.replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** @type {() => Promise<void>} */
export async function bundlePrograms() {
  const { build } = await import('esbuild');
  fs.mkdirSync('dist/bundle', { recursive: true });
  for (const { name, entry, core } of PROGRAMS) {
    const { metafile, outputFiles } = await build({
      entryPoints: { [name]: entry },
      outdir: 'dist/bundle',
      chunkNames: `${name}-[name]-[hash]`,
      bundle: true,
      splitting: true,
      platform: 'node',
      mainFields: ['module', 'main'],
      target: 'node20',
      format: 'esm',
      minifyWhitespace: true,
      lineLimit: 120,
      plugins: [wholeCore(core), sources],
      metafile: true,
      write: false,
    });
    for (const file of outputFiles) fs.writeFileSync(file.path, toAscii(file.text));
    writeNotices(metafile, `dist/bundle/${name}.LICENSE.txt`);
  }
}
