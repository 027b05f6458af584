import type { Budget } from '../../common/budget.js';
import { idOf } from '../../common/ids.js';
import { blame, countWork } from '../../common/meter.js';
import type { Rect } from '../../common/rect.js';
import type { Layer } from '../../style/types.js';
import type { Frame } from '../types.js';
import { viewOf } from '../view.js';
import { Bucket } from './bucket.js';
import { labelCache } from './cache.js';
import type { Candidate } from './candidates.js';
import type { CellProjection } from './cell-projection.js';
import { type Cell, coverCells, loadCell, sharingReads } from './cells.js';
import { choose, type IsBlocked, occupy, type Placement } from './collision/choose.js';
import { CollisionIndex } from './collision/collision-index.js';
import { CurvedProjection } from './curved-projection.js';
import type { LayerGroup, PlacedBucket } from './groups.js';
import { placing, untilDone } from './pending.js';
import { ProjectedBucket } from './projected-bucket.js';
import { grown, radiusOf } from './rects.js';
import { standOffOf } from './stand-off.js';

/** CSS pixels around the picture in which symbols still compete. */
const MARGIN = 100;
/** A margin in CSS pixels, so that a cell that only touches the picture's edge counts as in view. */
const TOUCH = 1e-3;

interface SeenCell {
  readonly cell: Cell;
  readonly projection: CellProjection;
}

interface Entry extends PlacedBucket {
  readonly cell: Cell;
  readonly placements: Placement[];
}

/**
 * Places the symbols of a static map, as MapLibre does: from the top layer down, then by sort key, by cell and by
 * feature. Each symbol shows if the earlier ones leave room for it. The result has one entry for each layer group.
 */
export async function placeInView(frame: Frame, groups: readonly LayerGroup[]): Promise<PlacedBucket[][]> {
  const { camera } = frame;
  const window = grown({ left: 0, top: 0, right: camera.width, bottom: camera.height }, MARGIN);
  const collisionIndex = new CollisionIndex<null>(window);
  const sources = [...new Set(groups.map(([layer]) => layer.source))];
  const cells = new Map(await Promise.all(sources.map(async (id) => [id, await cellsInView(frame, id)] as const)));

  const result: PlacedBucket[][] = [];
  for (const group of groups) {
    const [layer] = group;
    const entries = placing(frame.budget, layer, () =>
      openEntries(frame, layer, cells.get(layer.source) ?? [], window),
    );
    if (entries.length > 0) await fill(entries, group, collisionIndex, frame.budget);
    for (const { projected, cell } of entries) {
      const { bucket } = projected;
      bucket.report(frame);
      if (!bucket.failure) labelCache.set(cell.data, bucketKey(frame, layer, cell), bucket, bucket.bytes);
      else labelCache.delete(cell.data, bucketKey(frame, layer, cell));
    }
    result.push(entries);
  }
  return result;
}

async function cellsInView(frame: Frame, id: string): Promise<SeenCell[]> {
  const source = await frame.scene.source(id);
  const payer = frame.budget.forSource(id);
  const places = coverCells(source, viewOf(frame.camera, { margin: TOUCH }), payer);
  places.sort((a, b) => b.layoutZoom - a.layoutZoom || a.wrap - b.wrap || a.x - b.x || a.y - b.y);
  const reads = sharingReads(source);
  const cells = await Promise.all(places.map((place) => loadCell(reads, place, payer)));
  return cells.flatMap((cell) => (cell ? [{ cell, projection: CurvedProjection.of(frame.camera, cell) }] : []));
}

function bucketKey({ images, scene }: Frame, layer: Layer, { z, x, y, layoutZoom }: Cell): string {
  return `${idOf(layer)} ${idOf(images.identity ?? images)} ${idOf(scene.fonts)} ${z}/${x}/${y} ${layoutZoom}`;
}

function openEntries(frame: Frame, layer: Layer, cells: readonly SeenCell[], window: Rect): Entry[] {
  const entries: Entry[] = [];
  for (const { cell, projection } of cells) {
    countWork(500);
    if (!cell.data.layer(layer.sourceLayer)) continue;
    const bucket = labelCache.get<Bucket>(cell.data, bucketKey(frame, layer, cell)) ?? Bucket.of(layer, cell, frame);
    if (!bucket) continue;
    bucket.enter(frame);
    entries.push({
      projected: new ProjectedBucket(bucket, projection, frame.camera, window),
      cell,
      placements: [],
      originX: 0,
      originY: 0,
    });
  }
  return entries;
}

async function fill(
  entries: Entry[],
  group: LayerGroup,
  collisionIndex: CollisionIndex<null>,
  budget: Budget,
): Promise<void> {
  const { layer } = entries[0].projected.bucket.layout;
  const queue = await untilDone(budget, () => {
    blame(layer);
    for (const { projected } of entries) projected.bucket.finder.find(boxOfInterest(projected, group));
    return queueOf(entries);
  });
  const isBlocked: IsBlocked = (footprint, overlap) => collisionIndex.collides(footprint, overlap);
  let next = 0;
  await untilDone(budget, () => {
    blame(layer);
    for (; next < queue.length; next++) {
      const { entry, candidate } = queue[next];
      const placement = choose(entry.projected, candidate, isBlocked);
      if (!placement) continue;
      entry.placements.push(placement);
      occupy(collisionIndex, entry.projected.rules, placement, null);
    }
  });
}

/** The box in cell units that a line must touch for its labels to matter. Undefined if all may matter. */
function boxOfInterest(projected: ProjectedBucket, group: LayerGroup): Rect | undefined {
  const { projection, window, bucket } = projected;
  if (!window || !projection.isFlat || bucket.finder.waiting === 0 || projected.isRaised) return undefined;
  const margin = standOffOf(projected) * projection.unitsPerPixel + radiusOf(projected.translations(group));
  return margin < Infinity ? grown(projection.inCell(window), margin) : undefined;
}

function queueOf(entries: Entry[]): { entry: Entry; candidate: Candidate }[] {
  const queue: { entry: Entry; candidate: Candidate }[] = [];
  for (const entry of entries) for (const candidate of entry.projected.queue()) queue.push({ entry, candidate });
  if (entries[0].projected.rules.placeOrder !== 'key') return queue;
  return queue.sort((a, b) => a.candidate.label.sortKey - b.candidate.label.sortKey);
}
