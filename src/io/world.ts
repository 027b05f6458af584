import { readFileSync } from 'node:fs';
import { assetPath } from '../common/assets.js';
import { gunzipSync } from '../common/zlib.js';

const NAMES = ['countries', 'states', 'borders', 'lakes', 'rivers', 'graticule', 'cities', 'names'] as const;

export type WorldData = (typeof NAMES)[number];

/** The demo's GeoJSON at `tilepress://world/NAME.json`, which the build makes. Undefined for any other path. */
export function readWorld(path: string): Buffer | undefined {
  if (!NAMES.some((name) => path === `world/${name}.json`)) return undefined;
  return gunzipSync(readFileSync(assetPath(`${path}.gz`)));
}
