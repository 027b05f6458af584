import { type Box, boxOf, type Point } from '../../common/box.js';
import { countWork } from '../../common/meter.js';
import type { Property } from '../../expression/compiled.js';
import type { Done } from '../../kernel/types.js';
import type { Layer } from '../../style/types.js';
import { worldBox } from '../../tiles/cover.js';
import { EXTENT, type FeatureLayer, type Shapes, type VectorTile } from '../../tiles/types.js';
import { raise, rebase } from '../matrix.js';
import { sourcesOf } from '../layer-lists.js';
import { type Selection, selectFeatures } from '../select.js';
import type { Surface } from '../surface.js';
import type { Frame, FrameTile } from '../types.js';
import { Values } from '../values.js';
import { type Reach, viewOf } from '../view.js';
import { roundCorners } from './rounding.js';

/** The properties that all kinds of shapes treat alike, where a layer sets them. */
interface Common {
  translate: Property<number[]> | undefined;
  anchor: Property<'map' | 'viewport'> | undefined;
  sortKey: Property<number | undefined> | undefined;
  rounding: Property<number> | undefined;
}

// In painted pixels: setting a bucket up, and sorting one of its features.
const BUCKET_WORK = 3000;
const SORT_WORK = 300;

const commons = new WeakMap<Layer, Common>();

function commonOf(layer: Layer): Common {
  let common = commons.get(layer);
  if (!common) {
    const { paint, layout } = layer.json;
    const written = <T>(suffix: string): Property<T> | undefined => {
      const name = `${layer.type}-${suffix}`;
      return (paint && name in paint) || (layout && name in layout) ? layer.property(name) : undefined;
    };
    common = {
      translate: written('translate'),
      anchor: written('translate-anchor'),
      sortKey: written('sort-key'),
      rounding: written('rounded-corner-distance'),
    };
    commons.set(layer, common);
  }
  return common;
}

/** What all layers need to know of a tile in a frame. */
interface TileView {
  tile: FrameTile<VectorTile>;
  /** Tile units in a CSS pixel. */
  units: number;
  /** Around the ground that can show, in tile units: all of it, and the part within the tile. */
  whole: number[];
  inTile: number[];
}

/** `ground` is in world coordinates. */
function viewOfTile({ camera }: Frame, tile: FrameTile<VectorTile>, ground: Box): TileView {
  const world = worldBox(tile);
  const whole = ground.map((edge, side) => (edge - world[side % 2]) * (EXTENT * 2 ** tile.z));
  const inTile = whole.map((edge) => Math.max(0, Math.min(EXTENT, edge)));
  return { tile, units: camera.unitsPerPixel(tile), whole, inTile };
}

/** The features that one layer draws from one tile. */
export class ShapeBucket {
  readonly tile: FrameTile<VectorTile>;
  readonly features: FeatureLayer;
  readonly indices: Uint32Array;
  /** Tile units in a CSS pixel. */
  readonly units: number;
  /** The layer's `*-translate`, in tile units. */
  readonly shift: Point;
  private readonly common: Common;
  private ownShapes: Shapes | undefined;
  private ownValues: Values | undefined;

  constructor(
    private readonly frame: Frame,
    private readonly layer: Layer,
    private readonly view: TileView,
    { features, indices }: Selection,
  ) {
    countWork(BUCKET_WORK);
    const tile = (this.tile = view.tile);
    this.features = features;
    this.indices = indices;
    this.common = commonOf(layer);
    this.units = view.units;
    const { translate, anchor } = this.common;
    const { camera, context } = frame;
    this.shift = translate
      ? camera.translation(tile, translate.evaluate(context), anchor?.evaluate(context) ?? 'map')
      : [0, 0];
  }

  /** Decoded when first asked for, which a layer that cannot be seen never does. */
  get shapes(): Shapes {
    const { features, common, tile } = this;
    this.ownShapes ??= roundCorners(features.shapes(), common.rounding?.evaluate({ zoom: tile.layoutZoom }) ?? 0, tile);
    return this.ownShapes;
  }

  get values(): Values {
    return (this.ownValues ??= new Values(this.frame, this.layer, this.tile.layoutZoom));
  }

  /** Where a point of the tile is drawn, in world coordinates. */
  placeOf(x: number, y: number): Point {
    const { tile, shift } = this;
    const side = 2 ** -tile.z;
    return [(tile.x + (x + shift[0]) / EXTENT) * side + tile.wrap, (tile.y + (y + shift[1]) / EXTENT) * side];
  }

  /**
   * Points the kernel at this tile, moved by the layer's `*-translate` and lifted by some metres. Clipping keeps tiles'
   * buffers from showing.
   */
  enter(surface: Surface, { clip, lift }: { clip: boolean; lift?: number }): Done<'setShapes'> {
    const { camera } = this.frame;
    const { tile, shapes, view, shift } = this;
    const matrix = lift ? raise(tile.matrix, lift) : tile.matrix;
    let plane = surface.setPlane(matrix);
    if (clip) surface.clip(plane, tile.area);
    if (this.common.translate) plane = surface.setPlane(rebase(matrix, 1, shift[0], shift[1]));

    // An outline reaches a pixel past its shape.
    const slack = this.units / Math.min(1, camera.ratio);
    const seen = clip ? view.inTile : view.whole;
    const coords = surface.upload(shapes.coords);
    const firstVertex = surface.upload(shapes.firstVertex);
    const firstPart = surface.upload(shapes.firstPart);
    return surface.functions.setShapes(
      plane,
      coords,
      firstVertex,
      firstPart,
      seen[0] - shift[0] - slack,
      seen[1] - shift[1] - slack,
      seen[2] - shift[0] + slack,
      seen[3] - shift[1] + slack,
    );
  }

  /** Queues in the kernel the features whose boxes, grown by `reach` tile units, meet the view. */
  enqueue(surface: Surface, shapes: Done<'setShapes'>, order: Uint32Array, reach: number): Done<'queueFeatures'> {
    const boxes = surface.upload(this.shapes.boxes);
    const indices = surface.upload(order);
    return surface.functions.queueFeatures(
      shapes,
      indices,
      order.length,
      boxes,
      reach,
      surface.alloc(order.byteLength),
    );
  }

  /** Each feature's `*-sort-key`; undefined if they all have the same. */
  sortKeys(): number[] | undefined {
    const { sortKey } = this.common;
    if (!sortKey || sortKey.isFeatureConstant) return undefined;
    countWork(this.indices.length * SORT_WORK);
    const context = { ...this.frame.context, zoom: this.tile.layoutZoom };
    return Array.from(this.indices, (index) => sortKey.evaluate(context, this.features.feature(index)) ?? 0);
  }

  /** The features in the order of their sort keys. */
  sorted(): Uint32Array {
    const keys = this.sortKeys();
    if (!keys) return this.indices;
    const places = [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
    return Uint32Array.from(places, (place) => this.indices[place]);
  }
}

/** Gives a layer's buckets. */
export interface Buckets {
  (layer: Layer): ShapeBucket[];
  /** True if it has none. */
  isEmpty: (layer: Layer) => boolean;
}

/** Loads the tiles that some layers need, and gives a way to get each layer's buckets. */
export async function loadBuckets(frame: Frame, layers: readonly Layer[], reach: Reach = {}): Promise<Buckets> {
  const sources = sourcesOf(layers);
  const tiles = await Promise.all(sources.map((source) => frame.tiles<VectorTile>(source, reach)));
  const ground = boxOf(viewOf(frame.camera, reach).footprint);
  const views = tiles.map((all) =>
    all.filter((tile) => tile.data.kind === 'vector').map((tile) => viewOfTile(frame, tile, ground)),
  );
  const bucketsOf: Buckets = (layer) => {
    const buckets: ShapeBucket[] = [];
    for (const view of views[sources.indexOf(layer.source)]) {
      const selection = selectFeatures(layer, view.tile, frame.context);
      if (selection) buckets.push(new ShapeBucket(frame, layer, view, selection));
    }
    return buckets;
  };
  bucketsOf.isEmpty = (layer) => {
    const own = views[sources.indexOf(layer.source)];
    for (let i = 0; i < own.length; i++) if (selectFeatures(layer, own[i].tile, frame.context)) return false;
    return true;
  };
  return bucketsOf;
}
