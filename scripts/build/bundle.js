// Makes one file of a library and its dependencies, for those whose packages are many times the size of their code.
import fs from 'node:fs';
import path from 'node:path';

/** Bundled CommonJS calls `require` for Node's own modules and for what was left out. */
const BANNER =
  "import { createRequire as makeRequire } from 'node:module';\nconst require = makeRequire(import.meta.url);";

/** @type {(folder: string) => string} A package's name, version and licence. */
function noticeOf(folder) {
  const { name, version, license } = JSON.parse(fs.readFileSync(path.join(folder, 'package.json'), 'utf8'));
  const licences = fs.readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  // Some packages of the AWS SDK only name their licence. Its text comes with the others in their bundle.
  if (licences.length === 0 && name.startsWith('@aws-sdk/')) return `${name} ${version}\n\nLicence: ${license}`;
  if (licences.length === 0) throw new Error(`${name} cannot be bundled: it has no licence file.`);
  return [`${name} ${version}`, ...licences.map((file) => fs.readFileSync(path.join(folder, file), 'utf8'))].join(
    '\n\n',
  );
}

/**
 * Writes dist/vendor/NAME.js, which the source imports as `#vendor/NAME`, and the licences of all that is in it.
 * @type {(name: string, exports: string[], leftOut?: string[]) => Promise<void>}
 */
export function bundle(name, exports, leftOut = []) {
  return bundleEntry(name, `export { ${exports.join(', ')} } from '${name}';`, { external: leftOut });
}

/**
 * As `bundle`, from the text of a module that may export from several packages.
 * @type {(name: string, contents: string, options: import('esbuild').BuildOptions) => Promise<void>}
 */
export async function bundleEntry(name, contents, options) {
  // A fresh clone has no esbuild until the build has installed it.
  const { build } = await import('esbuild');
  const { metafile } = await build({
    ...options,
    stdin: { contents, resolveDir: '.' },
    outfile: `dist/vendor/${name}.js`,
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    banner: { js: BANNER },
    metafile: true,
  });
  writeNotices(metafile, `dist/vendor/${name}.LICENSE.txt`);
}

/** @type {(metafile: import('esbuild').Metafile, file: string) => void} Writes the licences of all that is in a bundle. */
export function writeNotices(metafile, file) {
  const folders = Object.keys(metafile.inputs).flatMap(
    (file) => /^(?:\/?node_modules\/(?:@[^/]+\/)?[^/]+)+/.exec(file) ?? [],
  );
  const notices = [...new Set(folders)].sort().map(noticeOf);
  fs.writeFileSync(file, notices.join(`\n\n${'-'.repeat(80)}\n\n`));
}
