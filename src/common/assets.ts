import { fileURLToPath } from 'node:url';

/** The path of a file or folder that the build puts in dist/assets: fonts, pin icons and the demo's geography. */
export function assetPath(name: string): string {
  return fileURLToPath(new URL(`../../assets/${name}`, import.meta.url));
}

/** `server/app.ts` or `engine/pool/worker.ts` with all that it imports, bundled to save time and memory. */
export function bundleUrl(name: 'server' | 'worker'): URL {
  return new URL(`../../bundle/${name}.js`, import.meta.url);
}
