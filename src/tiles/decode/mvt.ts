import { Arena, NO_ARENA } from '../../common/arena.js';
import { timed } from '../../common/stages.js';
import { Layer, promotedKey, type TileOrigin } from '../layer.js';
import type { Shapes, TileId, VectorTile } from '../types.js';
import { KeyTable } from './mvt-keys.js';
import { findLayers, readValue } from './mvt-fields.js';
import { indexLayer, type LayerIndex, readShapes, type Span } from './mvt-layer.js';
import { Wire } from './wire.js';

/** What `valueIds` answers with, for all but the largest layers. */
const scratch = new Int32Array(2 ** 14);

/** For each byte of a tile. Its own tables take less; this bounds what the filters of many requests could add. */
const ARENA_BYTES = 6;

/**
 * Opens a Mapbox vector tile. A layer is indexed when it is asked for; its values and geometry wait longer still.
 * @param isForCache Puts it in an arena, for users that say when they are done with it.
 */
export function decodeMvt(bytes: Buffer, origin: TileOrigin, isForCache = false): VectorTile {
  const arena = isForCache ? new Arena(bytes.length * ARENA_BYTES) : NO_ARENA;
  const kept = isForCache ? arena.copy(Uint8Array, bytes) : bytes;
  const wire = new Wire(Buffer.from(kept.buffer, kept.byteOffset, kept.length), origin.name);
  return new MvtTile(wire, origin, isForCache ? arena : undefined);
}

class MvtTile implements VectorTile {
  readonly kind = 'vector';
  /** Where a layer's bytes are, until it is first asked for. */
  private readonly layers: Map<string, Span | MvtLayer>;

  constructor(
    private readonly wire: Wire,
    private readonly origin: TileOrigin,
    readonly arena: Arena | undefined,
  ) {
    this.layers = findLayers(wire);
  }

  layerNames(): string[] {
    return [...this.layers.keys()];
  }

  layer(name: string): MvtLayer | undefined {
    this.arena?.check();
    const layer = this.layers.get(name);
    return layer === undefined || layer instanceof MvtLayer ? layer : this.open(name, layer);
  }

  private open(name: string, span: Span): MvtLayer {
    const { wire, origin, arena = NO_ARENA } = this;
    const index = timed('decode', () => indexLayer(wire, span, arena));
    const layer = new MvtLayer(wire, index, origin.id, promotedKey(origin.promoteId, name), arena);
    this.layers.set(name, layer);
    return layer;
  }
}

class MvtLayer extends Layer {
  private readonly keys: KeyTable;
  /** The table of values, each decoded when first read. */
  private readonly values: unknown[];

  constructor(
    private readonly wire: Wire,
    private readonly index: LayerIndex,
    tile: TileId,
    idKey: string | undefined,
    arena: Arena,
  ) {
    super(index.types, tile, idKey, arena);
    this.keys = new KeyTable(wire, index);
    this.values = new Array(index.values.length);
  }

  value(feature: number, key: string): unknown {
    const keyId = this.keys.idOf(key);
    return keyId < 0 ? undefined : this.find(feature, keyId);
  }

  properties(feature: number): Record<string, unknown> {
    const { tags, firstTag } = this.index;
    const entries: [string, unknown][] = [];
    for (let i = firstTag[feature]; i < firstTag[feature + 1]; i += 2) {
      entries.push([this.keys.nameOf(tags[i]), this.valueAt(tags[i + 1])]);
    }
    return Object.fromEntries(entries);
  }

  /** A value's place in the table plus 1, and 0 where the property is absent. */
  valueIds(key: string): Int32Array {
    const { length } = this;
    const ids = length <= scratch.length ? scratch.fill(0, 0, length) : new Int32Array(length);
    const keyId = this.keys.idOf(key);
    if (keyId < 0) return ids;
    const { tags, firstTag } = this.index;
    for (let feature = 0; feature < length; feature++) {
      const end = firstTag[feature + 1];
      let i = firstTag[feature];
      while (i < end && tags[i] !== keyId) i += 2;
      if (i < end) ids[feature] = tags[i + 1] + 1;
    }
    return ids;
  }

  protected storedId(feature: number): number | undefined {
    const { ids, start } = this.index;
    this.wire.at = start + ids[feature];
    return ids[feature] ? Number(this.wire.long()) : undefined;
  }

  protected readShapes(): Shapes {
    return readShapes(this.wire, this.index, this.arena);
  }

  private find(feature: number, keyId: number): unknown {
    const { tags, firstTag } = this.index;
    for (let i = firstTag[feature], end = firstTag[feature + 1]; i < end; i += 2) {
      if (tags[i] === keyId) return this.values[tags[i + 1]] ?? this.valueAt(tags[i + 1]);
    }
    return undefined;
  }

  private valueAt(id: number): unknown {
    this.arena.check();
    const { values, start } = this.index;
    return (this.values[id] ??= values[id] ? readValue(this.wire, start + values[id]) : null);
  }
}
