import type { CheckedTile } from '../engine/job.js';
import { MAX_ZOOM } from '../static-map/request.js';
import { isVectorFormat } from '../tiles/format.js';
import { worldX, worldY } from '../tiles/mercator.js';
import type { ServedStyle } from './catalog/styles.js';
import type { Site } from './site.js';

/**
 * Starts the workers, and has each draw the world and a close view in the first local style. That loads and compiles the
 * code that all styles share. Any other style takes memory only once it is asked for.
 */
export async function warm(site: Site): Promise<void> {
  const style = site.stylesWith('serve_rendered').find(({ handle }) => !handle.remote);
  await site.engine.warm(style ? [style.handle] : [], style && (await closeView(style)));
}

/** The deepest tile at the centre of the style's first vector archive, which is likely to have streets and their names. */
async function closeView({ tileSets }: ServedStyle): Promise<CheckedTile[]> {
  for (const set of tileSets.values()) {
    const archive = set.isArchive ? await set.open().catch(() => undefined) : undefined;
    if (!archive || !isVectorFormat(archive.tileJson.format)) continue;
    const { center, maxzoom } = archive.tileJson;
    const z = Math.min(Math.floor(maxzoom), MAX_ZOOM);
    const indexOf = (world: number): number => Math.max(0, Math.min(2 ** z - 1, Math.floor(world * 2 ** z)));
    return [
      { z, x: indexOf(worldX(center[0])), y: indexOf(worldY(center[1])), tileSize: 512, ratio: 1, format: 'png' },
    ];
  }
  return [];
}
