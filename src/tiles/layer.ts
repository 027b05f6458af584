import type { PromoteIdSpecification } from '@maplibre/maplibre-gl-style-spec';
import { type Arena, NO_ARENA } from '../common/arena.js';
import { timed } from '../common/stages.js';
import type { Feature, GeometryType } from '../expression/values.js';
import { toGeometry } from './geometry.js';
import { EXTENT, type FeatureLayer, type Shapes, type TileId } from './types.js';

/** Where a vector tile comes from. */
export interface TileOrigin {
  readonly id: TileId;
  /** What messages call the tile. */
  readonly name: string;
  readonly promoteId?: PromoteIdSpecification;
}

/** The property that stands for the id in a layer, if the source names one. */
export function promotedKey(promoteId: PromoteIdSpecification | undefined, layer: string): string | undefined {
  if (typeof promoteId !== 'object') return promoteId;
  return Object.hasOwn(promoteId, layer) ? promoteId[layer] : undefined;
}

/** What the layers of all formats share: feature views, promoted ids, and keeping what has been decoded. */
export abstract class Layer implements FeatureLayer {
  readonly length: number;
  columns: FeatureLayer['columns'] = undefined;
  selections: FeatureLayer['selections'] = undefined;
  private decoded: Shapes | undefined;

  constructor(
    /** The geometry type of each feature. */
    readonly types: Uint8Array,
    readonly tile: TileId,
    private readonly idKey: string | undefined,
    readonly arena: Arena = NO_ARENA,
  ) {
    this.length = types.length;
  }

  abstract value(index: number, key: string): unknown;
  abstract properties(index: number): Record<string, unknown>;
  protected abstract storedId(index: number): string | number | undefined;
  protected abstract readShapes(): Shapes;

  feature(index: number): Feature {
    this.arena.check();
    return new LayerFeature(this, index);
  }

  id(index: number): string | number | undefined {
    if (this.idKey === undefined) return this.storedId(index);
    const id = this.value(index, this.idKey);
    if (typeof id === 'boolean') return Number(id);
    return typeof id === 'string' || typeof id === 'number' ? id : undefined;
  }

  column(key: string): readonly unknown[] {
    const column = new Array<unknown>(this.length);
    for (let index = 0; index < this.length; index++) column[index] = this.value(index, key);
    return column;
  }

  shapes(): Shapes {
    this.arena.check();
    return (this.decoded ??= this.decodeShapes());
  }

  private decodeShapes(): Shapes {
    return timed('decode', () => this.readShapes());
  }
}

/** One class for all formats, so that compiled expressions meet a single shape of object. */
class LayerFeature implements Feature {
  // Declared only: field initialisers would make this hot constructor store everything twice.
  declare readonly type: GeometryType;
  declare private readonly layer: Layer;
  declare private readonly index: number;

  constructor(layer: Layer, index: number) {
    this.type = layer.types[index] as GeometryType;
    this.layer = layer;
    this.index = index;
  }

  get id(): string | number | undefined {
    return this.layer.id(this.index);
  }

  get worldSize(): number {
    return EXTENT * 2 ** this.layer.tile.z;
  }

  get(key: string): unknown {
    return this.layer.value(this.index, key);
  }

  properties(): Record<string, unknown> {
    return this.layer.properties(this.index);
  }

  toGeometry(): GeoJSON.Geometry | undefined {
    return toGeometry(this.layer.shapes(), this.index, this.type, this.layer.tile);
  }
}
