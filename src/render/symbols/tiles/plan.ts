import { createHash } from 'node:crypto';
import { idOf } from '../../../common/ids.js';
import type { Images, Layer } from '../../../style/types.js';
import type { Source } from '../../../tiles/types.js';
import type { Frame, Scene } from '../../types.js';
import { groupLayers, type LayerGroup } from '../groups.js';
import { type LabelReach, labelReach } from '../reach.js';
import { Extents } from './extents.js';

/** A layer group's part in a plan. */
export interface GroupPlan {
  readonly group: LayerGroup;
  /** Its place in the order of placement. */
  readonly rank: number;
  /** The pixels that a label may reach from its anchor. */
  readonly reach: number;
  readonly extents: Extents;
}

/** One source, and the groups that label its features. */
export interface SourcePlan {
  readonly id: string;
  readonly source: Source;
  readonly groups: readonly GroupPlan[];
  /** The part of the cache key that all its cells share. It stands for the zoom, images, fonts, sources and layers. */
  readonly key: string;
}

/** What all the tiles of one zoom have in common when their labels are placed. */
export interface TilePlan {
  readonly groups: readonly LayerGroup[];
  readonly reach: LabelReach;
  readonly sources: readonly SourcePlan[];
}

interface KnownPlan extends TilePlan {
  readonly layers: readonly Layer[];
  readonly images: Images;
}

/** By zoom and pixel ratio. */
const plans = new WeakMap<Scene, Map<number, KnownPlan>>();
/** More than any zoom. */
const ZOOMS = 64;
/** Each cell's key is built and compared for each tile, so it is kept short. */
const KEY_LENGTH = 16;

/** @param layers The symbol layers that show, bottom first. */
export async function planFor(frame: Frame, layers: readonly Layer[]): Promise<TilePlan> {
  const { scene, images, camera } = frame;
  let known = plans.get(scene);
  if (!known) plans.set(scene, (known = new Map()));
  const key = Math.ceil(camera.ratio) * ZOOMS + camera.zoom;
  let plan = known.get(key);
  if (plan?.images !== images || plan.layers !== layers) known.set(key, (plan = await makePlan(frame, layers)));
  return plan;
}

async function makePlan({ scene, images, camera }: Frame, layers: readonly Layer[]): Promise<KnownPlan> {
  const groups = groupLayers(layers);
  const ids = [...new Set(groups.map(([layer]) => layer.source))];
  const opened = await Promise.all(ids.map((id) => scene.source(id)));
  const reach = labelReach(layers, Math.max(0, camera.zoom));
  const key = `${camera.zoom} ${[images, scene.fonts, ...opened, ...layers].map(idOf).join()}`;
  const ranked = groups.map((group, rank) => ({ group, rank, reach: reach.ink, extents: new Extents() }));
  const sources = ids.map((id, i) => ({
    id,
    source: opened[i],
    groups: ranked.filter(({ group }) => group[0].source === id),
    key: createHash('sha256').update(`${key} ${id}`).digest('base64').slice(0, KEY_LENGTH),
  }));
  return { groups, layers, images, reach, sources };
}
