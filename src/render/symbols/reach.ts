import type { Layer } from '../../style/types.js';
import { perList } from '../layer-lists.js';

/**
 * Two distances, in CSS pixels, that limit the work for a tile. They follow from the style alone, so all tiles agree.
 */
export interface LabelReach {
  /** How far a label may paint from its anchor. A tile can ignore labels that are anchored further away than this. */
  readonly ink: number;
  /** How far around a label to search for the cells whose labels may collide with it. */
  readonly search: number;
}

// The reach of ordinary styles: a tile of 512 pixels then rarely needs more than its eight neighbours.
export const LABEL_REACH = 512;
export const SEARCH_REACH = 256;
const ORDINARY: LabelReach = { ink: LABEL_REACH, search: SEARCH_REACH };
const WIDE: LabelReach = { ink: 1024, search: 1024 };

/** The side of a block in CSS pixels. A chain of collisions is followed no further than the edge of its block. */
export const BLOCK_SIZE = 2048;

/** The last answer for each list of layers, which is mostly asked about one zoom alone. */
const lastAsked = perList(() => ({ zoom: NaN, reach: ORDINARY }));

/** The reach of the layers that are shown at a zoom. */
export function labelReach(layers: readonly Layer[], zoom: number): LabelReach {
  const last = lastAsked(layers);
  if (last.zoom !== zoom) {
    const isWide = layers.some((layer) => layer.type === 'symbol' && widthAskedBy(layer, zoom) > SEARCH_REACH);
    last.reach = isWide ? WIDE : ORDINARY;
    last.zoom = zoom;
  }
  return last.reach;
}

/**
 * How far from the anchor a full line of a layer's text ends. A property that depends on the feature counts as its
 * default value.
 */
function widthAskedBy(layer: Layer, zoom: number): number {
  const read = <T>(name: string, at = zoom): T => layer.property<T>(name).evaluate({ zoom: at });
  if (!layer.property('text-field').isSet || read('symbol-placement') !== 'point') return 0;
  const isVariable =
    layer.property('text-variable-anchor').isSet || layer.property('text-variable-anchor-offset').isSet;
  const share = isVariable || /left|right/.test(read('text-anchor')) ? 1 : 0.5;
  const offset = Math.max(read('text-radial-offset'), ...read<number[]>('text-offset').map(Math.abs));
  const ems = read<number>('text-max-width') * share + offset;
  return ems * read<number>('text-size', zoom + 1) + Math.max(...read<number[]>('text-translate').map(Math.abs));
}
