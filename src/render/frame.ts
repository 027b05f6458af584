import type { Box } from '../common/box.js';
import { Budget, type Payer } from '../common/budget.js';
import type { Images } from '../style/types.js';
import { coarsestStandIn, type PlacedTile, tileCover } from '../tiles/cover.js';
import { EXTENT, type Source, type SourceInfo, type Tile } from '../tiles/types.js';
import type { Camera } from './camera.js';
import { DepthBuffer } from './depth.js';
import type { Frame, FrameTile, Report, Scene } from './types.js';
import { type Reach, viewOf } from './view.js';

export interface FrameOptions extends Report {
  scene: Scene;
  camera: Camera;
  isTile: boolean;
  images: Images;
  /** Whether any ground in a box shows. Layers that lie on it need no tiles from behind a ridge. */
  sees?: (box: Box) => boolean;
}

export function createFrame(options: FrameOptions): Frame {
  const { scene, camera, images, warn, sees, budget = new Budget() } = options;
  const loads = new Map<string, Promise<FrameTile[]>>();

  const load = async (id: string, reach: Reach): Promise<FrameTile[]> => {
    const source = await scene.source(id);
    for (const warning of source.warnings ?? []) warn(warning);
    const payer = budget.forSource(id);
    const view = viewOf(camera, reach);
    if (sees && !reach.margin && !reach.height) view.sees = sees;
    const { ratio, tiles } = tileCover(view, infoFor(camera, id, source), payer);
    const loaded = await Promise.all(tiles.map((tile) => tileOrAncestor(source, tile, ratio, camera, payer)));
    return loaded.filter((tile) => tile !== undefined);
  };

  return {
    ...options,
    budget,
    depths: new DepthBuffer(camera),
    context: {
      zoom: camera.zoom,
      hasImage: (name) => images.has(name),
      supportsScript: (text) => scene.fonts.supportsScript(text),
      warn,
    },
    tiles<T extends Tile>(id: string, reach: Reach = {}): Promise<FrameTile<T>[]> {
      const key = `${reach.margin ?? 0} ${reach.height ?? 0} ${id}`;
      let tiles = loads.get(key);
      if (!tiles) loads.set(key, (tiles = load(id, reach)));
      return tiles as Promise<FrameTile<T>[]>;
    },
  };
}

/** As in MapLibre, layers get the terrain's own source at the zoom of its mesh: twice the size, and rounded down. */
function infoFor({ ground }: Camera, id: string, { info }: Source): SourceInfo {
  return ground?.sourceId === id ? { ...info, tileSize: info.tileSize * 2 * Math.SQRT2 } : info;
}

/** A missing vector tile is empty, unless its source is sparse; missing imagery is the nearest ancestor, enlarged. */
async function tileOrAncestor(
  source: Source,
  wanted: PlacedTile,
  ratio: number,
  camera: Camera,
  payer: Payer,
): Promise<FrameTile | undefined> {
  const coarsest = coarsestStandIn(source.info, wanted.z);
  for (let z = wanted.z; z >= coarsest; z--) {
    const across = 2 ** (wanted.z - z);
    const id = { z, x: Math.floor(wanted.x / across), y: Math.floor(wanted.y / across) };
    const data = await source.tile(id, ratio, payer);
    if (!data) continue;
    const side = EXTENT / across;
    const [left, top] = [(wanted.x % across) * side, (wanted.y % across) * side];
    const area: Box = [left, top, left + side, top + side];
    const tile = { wrap: wanted.wrap, layoutZoom: across === 1 ? wanted.layoutZoom : z, ...id };
    return { data, area, matrix: camera.tileMatrix(tile), ...tile };
  }
  return undefined;
}
